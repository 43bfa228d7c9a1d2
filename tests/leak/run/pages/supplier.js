// Makes resources for another context: in a worker when it is asked by message, and in a frame.
self.urlInFrame = function urlInFrame() {
  return URL.createObjectURL(new Blob([new Uint8Array(2000)]));
};

const kept = [];
const orders = {
  urlInWorker: (port) => port.postMessage(URL.createObjectURL(new Blob([new Uint8Array(5000)]))),
  async tiles(port) {
    const bitmap = await createImageBitmap(new ImageData(8, 8));
    port.postMessage({ tiles: [{ x: 0, y: 0, bitmap }] }, [bitmap]);
  },
  async bitmapInWorker(port, _, isFixed) {
    const bitmap = await createImageBitmap(new ImageData(5, 5));
    if (!isFixed) kept.push(bitmap);
    port.postMessage('made');
  },
  closeAll(port, resources) {
    resources.forEach((resource) => resource.close());
    port.postMessage('closed');
  },
};

if (!self.document)
  self.onmessage = ({ data }) => orders[data.what](data.port, data.transfer, data.fixed);
