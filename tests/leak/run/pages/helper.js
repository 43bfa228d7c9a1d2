// Answers each message, in a worker or a frame, and keeps it unless it says "fixed".
self.kept = { inWorker: [], inNearFrame: [], inFarFrame: [] };

const tasks = {
  inWorker: (data) => self.kept.inWorker.push(data), // inWorker
  inNearFrame: (data) => self.kept.inNearFrame.push(data), // inNearFrame
  inFarFrame: (data) => self.kept.inFarFrame.push(data), // inFarFrame
};

self.addEventListener('message', ({ data, source }) => {
  if (!data.fixed) tasks[data.task](data);
  if (source) source.postMessage('done', '*');
  else self.postMessage('done');
});
