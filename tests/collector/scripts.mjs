// Runs a loop script under `wcause record`, for the tests that read its marks or its message.
import { folderWith, wcause, wcauseJson } from '../support/wcause.mjs';

export async function run(files, { script = 'loop.js', args = [], status = 0, env } = {}) {
  const cwd = folderWith({ 'index.html': '<!doctype html><body>', ...files });
  const { stderr } = await wcause(['record', '--headless', '--script', script, ...args], {
    cwd,
    status,
    env: { ...process.env, ...env },
  });
  const graph = status === 0 ? await wcauseJson(['graph', 'trace.bin'], { cwd }) : { nodes: [] };
  return { cwd, stderr, graph, marks: graph.nodes.flatMap((node) => node.marks) };
}
