// Writes the seeds of the trace or records fuzzer. Usage: write.mjs trace|records FOLDER
import fs from 'node:fs';
import path from 'node:path';
import { hostileTrace, loopTrace, networkTrace, saveTrace } from '../traces.mjs';

const [fuzzer, folder] = process.argv.slice(2);
const traces = {
  save: saveTrace(),
  loop: loopTrace(8),
  network: networkTrace(),
  hostile: hostileTrace(),
};
for (const [name, trace] of Object.entries(traces)) {
  const records = Buffer.concat(trace.frames().flatMap((frame) => [frame, Buffer.from('====')]));
  fs.writeFileSync(
    path.join(folder, name),
    fuzzer === 'trace' ? fs.readFileSync(trace.write()) : records,
  );
}
