// Headless Firefox with a fresh profile.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { findProgram } from './site.mjs';
import { folderWith } from './wcause.mjs';

const PREFERENCES = {
  'app.normandy.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'dom.max_script_run_time': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.proxy.type': 0,
};

/** Opens `url`. The caller awaits `close()`. */
export function openInFirefox(url) {
  const lines = Object.entries(PREFERENCES).map(
    (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`,
  );
  const profile = folderWith({ 'user.js': lines.join('') });
  const args = ['--headless', '--no-remote', '--profile', profile, url];
  const child = spawn(findProgram('firefox-esr', 'firefox'), args, {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  });
  const ended = once(child, 'exit');
  return { ended, close: () => (child.kill(), ended) };
}
