// Writes the seeds of the evidence fuzzer. Usage: evidence.mjs FOLDER
import fs from 'node:fs';
import path from 'node:path';
import { doubling, everyNthRound, neverFreed, Run, scatteredSlot } from '../runs.mjs';

const runs = {
  both: new Run(13).array(neverFreed).pool(neverFreed).scan(scatteredSlot),
  lost: new Run(13).pool(neverFreed).scan(() => undefined),
  doubling: new Run().pool(doubling),
  table: new Run().pool(everyNthRound(10), { kind: 'table' }),
  unseen: new Run(13).pool(doubling, { census: (round) => ({ size: round << 16 }) }),
};
for (const [name, run] of Object.entries(runs))
  fs.copyFileSync(run.write(), path.join(process.argv[2], name));
