import { isDeepStrictEqual } from 'node:util';
import type { SchemaNode, SchemaSide } from '@datatest/core/compare';
import { counted } from '../../counts.ts';
import { escapeText, nameText } from './cell-text.ts';
import { changeLines } from './change-details.ts';
import { differingParts } from './changed-text.ts';
import { type Canvas, clip, fits, GAP, padEnd, widthOf } from './layout.ts';

interface TreeLine {
  node?: SchemaNode;
  name: string;
  expected: string;
  actual: string;
}

const MARKS = { same: ' ', inside: ' ', changed: '~', missing: '-', unexpected: '+' } as const;
/** Up to this many siblings are all listed. Beyond it, those that agree are folded. */
const MAX_UNFOLDED = 8;
const MAX_LINES = 60;

/** Both schemas side by side, as a tree that is opened where they differ. */
export function schemaTree(nodes: SchemaNode[], { width, colors }: Canvas): string[] {
  const all = treeLines(nodes, 0);
  const lines = all.slice(0, MAX_LINES);
  const fields = lines.filter((line) => line.node);
  const widest = (part: 'name' | 'expected', least: number): number =>
    Math.max(least, ...fields.map((line) => widthOf(line[part])));
  const room = width - 6 - 2 * GAP.length;
  const nameWidth = Math.min(widest('name', 6), Math.floor(room * 0.4));
  const expectedWidth = Math.min(widest('expected', 8), Math.floor((room - nameWidth) / 2));
  const actualWidth = room - nameWidth - expectedWidth;

  const drawn = lines.flatMap(({ node, name, expected, actual }) => {
    if (!node) return [`      ${colors.dim(clip(name, width - 6))}`];
    const label = padEnd(clip(name, nameWidth), nameWidth);
    const [left, right] = [padEnd(clip(expected, expectedWidth), expectedWidth), clip(actual, actualWidth)];
    if (MARKS[node.status] === ' ') return [`      ${colors.dim([label, left, right].join(GAP))}`];
    const colour = node.status === 'changed' ? colors.yellow : node.status === 'missing' ? colors.red : colors.green;
    const line = `  ${colour(MARKS[node.status])}   ${[label, colors.red(left), right && colors.green(right)].join(GAP)}`;
    const isCut =
      expected !== actual && node.status === 'changed' && !(fits(expected, expectedWidth) && fits(actual, actualWidth));
    const below = { width: width - 8, colors };
    const details = [...(isCut ? differingParts(expected, actual, below) : []), ...metadataLines(node, below)];
    return [line.trimEnd(), ...details.map((text) => `        ${text}`)];
  });
  const heading = [padEnd('column', nameWidth), padEnd('expected', expectedWidth), 'actual'].join(GAP);
  const more =
    all.length > lines.length ? [`      ${colors.dim(`… ${counted(all.length - lines.length, 'more line')}`)}`] : [];
  return [`      ${colors.bold(heading)}`, ...drawn, ...more];
}

function treeLines(nodes: SchemaNode[], depth: number): TreeLine[] {
  const indent = '  '.repeat(depth);
  const listed = nodes.length <= MAX_UNFOLDED ? nodes : nodes.filter((node) => node.status !== 'same');
  const lines = listed.flatMap((node) => [
    {
      node,
      name: indent + nameText(node.name),
      expected: sideText(node, node.expected),
      actual: sideText(node, node.actual),
    },
    ...(node.status === 'same' ? [] : treeLines(node.children ?? [], depth + 1)),
  ]);
  const folded = nodes.length - listed.length;
  if (folded === 0) return lines;
  const name = `${indent}… ${counted(folded, depth === 0 ? 'equal column' : 'equal field')}`;
  return [...lines, { name, expected: '', actual: '' }];
}

function metadataLines({ differs, expected, actual }: SchemaNode, canvas: Canvas): string[] {
  if (!differs?.includes('metadata')) return [];
  const [before = {}, after = {}] = [expected?.metadata, actual?.metadata];
  const text = (metadata: typeof before, key: string): string =>
    Object.hasOwn(metadata, key) ? escapeText(JSON.stringify(metadata[key])) : '(absent)';
  return [...new Set([...Object.keys(before), ...Object.keys(after)])]
    .filter((key) => !isDeepStrictEqual(before[key], after[key]))
    .flatMap((key) => changeLines(`metadata.${nameText(key)}`, text(before, key), text(after, key), canvas));
}

function sideText({ differs = [] }: SchemaNode, side: SchemaSide | undefined): string {
  if (!side) return '(absent)';
  const parts = [side.type];
  if (side.nullable === false) parts.push('NOT NULL');
  else if (differs.includes('nullability')) parts.push('nullable');
  if (differs.includes('position')) parts.push(`(column ${side.position})`);

  return escapeText(parts.join(' '));
}
