// Builds heap snapshots by hand, in any layout.
const NODE_TYPES = [
  'hidden',
  'array',
  'string',
  'object',
  'code',
  'closure',
  'native',
  'synthetic',
];
const EDGE_TYPES = ['context', 'element', 'property', 'internal', 'hidden', 'shortcut', 'weak'];
const NODE_FIELDS = ['type', 'name', 'id', 'self_size', 'edge_count', 'detachedness'];
const EDGE_FIELDS = ['type', 'name_or_index', 'to_node'];

export class Heap {
  nodes = [];

  /** Nodes take their ids from their order. */
  constructor() {
    this.root = this.add('synthetic', '', 0);
    this.window = this.add('object', 'Window', 0);
    this.link(this.root, 'element', 1, this.window);
  }

  add(type, name, size = 16) {
    const index = this.nodes.length;
    this.nodes.push({ type, name, size, index, id: 2 * index + 1, edges: [] });
    return this.nodes[index];
  }

  link(from, type, name, to) {
    from.edges.push({ type, name, to });
    return this;
  }

  /** Gives `holder` a property, or an element if `name` is a number, and gives its value. */
  hold(holder, name, value = this.add('object', 'Object')) {
    this.link(holder, typeof name === 'number' ? 'element' : 'property', name, value);
    return value;
  }

  json({ nodeFields = NODE_FIELDS, edgeFields = EDGE_FIELDS, meta = {}, sections = {} } = {}) {
    const strings = new Map();
    const intern = (text) =>
      (strings.has(text) ? strings : strings.set(text, strings.size)).get(text);
    const row = (fields, values) => fields.map((field) => values[field] ?? 0);
    const nodes = this.nodes.flatMap(({ type, name, id, size, edges }) =>
      row(nodeFields, {
        type: NODE_TYPES.indexOf(type),
        name: intern(name),
        id,
        self_size: size,
        edge_count: edges.length,
      }),
    );
    const edges = this.nodes
      .flatMap((node) => node.edges)
      .flatMap(({ type, name, to }) =>
        row(edgeFields, {
          type: EDGE_TYPES.indexOf(type),
          name_or_index: typeof name === 'number' ? name : intern(name),
          to_node: to.index * nodeFields.length,
        }),
      );
    const snapshot = {
      meta: {
        node_fields: nodeFields,
        node_types: [NODE_TYPES, 'string', 'number'],
        edge_fields: edgeFields,
        edge_types: [EDGE_TYPES, 'string_or_number', 'node'],
        ...meta,
      },
      node_count: this.nodes.length,
      edge_count: edges.length / edgeFields.length,
    };
    return { snapshot, nodes, edges, ...sections, strings: [...strings.keys()] };
  }

  /** With `breaks`, rows end as older engines end them. */
  text({ breaks = false, indent, ...layout } = {}) {
    const text = JSON.stringify(this.json(layout), null, indent);
    return breaks ? text.replace(/(\d+,\d+,\d+),/g, '$1\n,') : text;
  }
}
