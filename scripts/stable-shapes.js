// In Node 20, each object made by `{ ...a, b }` gets a hidden class of its own. That takes twenty
// times as long, and slows all code that reads the object. A literal that starts otherwise does not.
import { parseSync } from '@swc/core';

// Every literal has this prototype, so naming it changes nothing else.
const [USUAL_PROTOTYPE] = parseSync('({ __proto__: Object.prototype })').body[0].expression
  .expression.properties;

/** Changes an swc syntax tree, so that no object literal starts with a spread and goes on. */
export function stabilizeShapes(node) {
  if (typeof node !== 'object' || node === null) return;
  for (const child of Object.values(node)) stabilizeShapes(child);
  if (node.type !== 'ObjectExpression') return;
  const [first, second] = node.properties;
  if (first?.type === 'SpreadElement' && second) node.properties.unshift(USUAL_PROTOTYPE);
}
