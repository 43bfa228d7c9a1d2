// The list's model, which lives in a worker and answers each change with the item's new state.
const items = new Map();

onmessage = ({ data }) => {
  if (data.change === 'remove') items.delete(data.id);
  else items.set(data.id, { ...items.get(data.id), ...data.fields });
  postMessage({ id: data.id, item: items.get(data.id), count: items.size });
};
