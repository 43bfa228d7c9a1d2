// Runs each probe with no agent, and under the agent in every mode.
import { MODES, openRealm } from './realm.mjs';

async function runProbes(mode) {
  const realm = await openRealm(mode);
  const seen = {};
  for (const [name, probe] of Object.entries((await realm.load('/pages/probes.mjs')).default)) {
    const value = JSON.parse(JSON.stringify(await probe()));
    seen[name] = { value, faults: (await realm.take()).faults };
  }
  realm.close();
  return seen;
}

export default async function probe() {
  const traced = {};
  for (const mode of Object.keys(MODES)) traced[mode] = await runProbes(mode);
  return { untraced: await runProbes(), traced };
}
