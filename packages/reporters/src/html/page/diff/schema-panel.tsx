import type { SchemaNode } from '@datatest/core/compare';
import type { ComponentChildren, JSX } from 'preact';
import { counted } from '../../../counts.ts';
import { escapeText, nameText } from '../../../terminal/diff/cell-text.ts';
import { adjustRoute, type Route } from '../route.ts';
import { Toggle } from '../ui/controls.tsx';
import { Panel } from '../ui/panel.tsx';
import type { Side } from '../values/differing-text.ts';
import { SideHeading, Sign } from '../values/sign.tsx';

/** A schema with no more fields than this is shown whole. */
const NEVER_FOLDED = 20;
const SIDES = ['expected', 'actual'] as const;

interface Line {
  node: SchemaNode;
  depth: number;
  /** The fields of a missing or unexpected struct share its status. */
  status: SchemaNode['status'];
}

function linesOf(nodes: SchemaNode[], parent?: Line): Line[] {
  return nodes.flatMap((node) => {
    const inherits = parent?.status === 'missing' || parent?.status === 'unexpected';
    const line = { node, depth: parent ? parent.depth + 1 : 0, status: inherits ? parent.status : node.status };
    return [line, ...linesOf(node.children ?? [], line)];
  });
}

export function SchemaPanel({ nodes, route }: { nodes: SchemaNode[]; route: Route }): JSX.Element {
  const all = linesOf(nodes);
  const differing = all.filter(({ status }) => status !== 'same');
  const foldable = all.length > NEVER_FOLDED ? all.length - differing.length : 0;
  const unfold = foldable > 0 && (
    <Toggle pressed={Boolean(route.fields)} onClick={() => adjustRoute({ fields: route.fields ? undefined : 'all' })}>
      Show {counted(foldable, 'equal field')}
    </Toggle>
  );
  const differences = differing.filter(({ status }) => status !== 'inside').length;
  return (
    <Panel title="Schemas" note={counted(differences, 'difference')} actions={unfold}>
      <table class="schemas">
        <thead>
          <tr>
            {SIDES.map((side) => (
              <th key={side} scope="col">
                <SideHeading side={side} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {(foldable > 0 && !route.fields ? differing : all).map((line, index) => (
            <tr key={index} style={{ '--depth': line.depth }}>
              {SIDES.map((side) => (
                <Field key={side} line={line} side={side} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Panel>
  );
}

function Field({ line: { node, status }, side }: { line: Line; side: Side }): JSX.Element {
  const field = node[side];
  if (!field) {
    return (
      <td class="lacking">
        <span class="unseen">no such field</span>
      </td>
    );
  }
  const isMarked = status !== 'same' && status !== 'inside';
  const aspect = (name: NonNullable<SchemaNode['differs']>[number], text: string, usual = ''): ComponentChildren =>
    node.differs?.includes(name) ? <mark>{text}</mark> : usual && <span>{usual}</span>;
  const nullability = field.nullable === false ? 'NOT NULL' : '';
  const hasMetadata = field.metadata && Object.keys(field.metadata).length > 0;
  return (
    <td class={isMarked ? side : undefined}>
      <div class="field">
        {isMarked ? <Sign of={status === 'changed' ? side : status} /> : <span class="sign" />}
        <span class="guides" />
        <span>
          <code>{nameText(node.name)}</code> {aspect('type', field.type, field.type)}{' '}
          {aspect('nullability', nullability || 'nullable', nullability)}{' '}
          {aspect('position', `position ${field.position}`)}{' '}
          {aspect('metadata', hasMetadata ? escapeText(JSON.stringify(field.metadata)) : 'no metadata')}
        </span>
      </div>
    </td>
  );
}
