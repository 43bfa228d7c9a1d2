// Small snapshots with a leak of each shape that the analysis treats apart.
import fs from 'node:fs';
import path from 'node:path';
import { Heap } from '../heap.mjs';

function browserHeap(round) {
  const heap = new Heap();
  const realm = heap.add('native', 'system / NativeContext');
  heap.link(heap.root, 'element', 2, realm).link(realm, 'internal', 'global_object', heap.window);
  const document = heap.hold(heap.window, 'document', heap.add('native', 'HTMLDocument'));
  const html = heap.add('native', '<html id="a">');
  const list = heap.add('native', 'blink::List');
  heap.link(document, 'element', 1, html).link(html, 'element', 1, list);
  const scope = heap.add('object', 'system / Context');
  const table = heap.add('array', '');
  heap.link(scope, 'context', 'map', heap.add('object', 'Map'));
  heap.link(heap.nodes.at(-1), 'internal', 'table', table);
  for (let i = 0; i < round; i++) {
    const callback = heap.add('closure', 'onClick');
    const listener = heap.add('native', 'EventListener');
    heap.link(list, 'element', i, listener).link(listener, 'element', 1, callback);
    heap
      .link(callback, 'internal', 'context', scope)
      .link(heap.add('native', '<p>'), 'element', 1, html);
    heap.link(table, 'internal', `${3 * i}`, heap.add('string', `key\u00e9${i}`));
    heap.link(table, 'internal', `${3 * i + 1}`, heap.add('native', '<div>'));
  }
  return heap;
}

function listHeap(round) {
  const heap = new Heap();
  let last = heap.hold(heap.window, 'list');
  for (let i = 0; i < round * 2; i++) last = heap.hold(last, 'next');
  const pair = '1 / part of key (Object @3) -> value (Object @5) pair in WeakMap (table @7)';
  const [table, value] = [heap.add('array', ''), heap.add('object', 'Object')];
  heap.link(heap.window, 'internal', 'table', table);
  return heap.link(table, 'internal', pair, value).link(last, 'internal', pair, value);
}

const seeds = {
  browser: [1, 2, 3].map((round) => browserHeap(round).text()).join('\f'),
  list: [1, 2, 3].map((round) => listHeap(round).text({ breaks: true })).join('\f'),
  traced: listHeap(1).text({
    nodeFields: ['type', 'name', 'id', 'self_size', 'edge_count', 'trace_node_id'],
    meta: {
      trace_function_info_fields: [
        'function_id',
        'name',
        'script_name',
        'script_id',
        'line',
        'column',
      ],
      trace_node_fields: ['id', 'function_info_index', 'count', 'size', 'children'],
    },
    sections: {
      trace_function_infos: [0, 1, 0, 4, 2, 1],
      trace_tree: [1, 0, 0, 0, [2, 0, 1, 8, []]],
    },
  }),
};
for (const [name, text] of Object.entries(seeds))
  fs.writeFileSync(path.join(process.argv[2], name), text);
