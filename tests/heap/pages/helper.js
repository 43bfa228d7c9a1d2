// Answers each message, in a worker or a frame, and keeps it unless it says "fixed".
self.kept = { inWorker: [], inNearFrame: [], inFarFrame: [] };

function keepMessage({ data, source }) {
  if (!data.fixed) self.kept[data.task].push(data); // keepMessage
  if (source) source.postMessage('done', '*');
  else self.postMessage('done');
}

self.addEventListener('message', keepMessage);
