import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { messageOf, UsageError } from '../errors/usage-error.ts';

export function rootElement(xml: string, label: string): XmlElement {
  try {
    // Old POMs spell their authors' names with HTML's entities, which Maven lets pass.
    return parseXml(xml.trimStart(), { ignoreUndefinedEntities: true }).root as XmlElement;
  } catch (error) {
    throw new UsageError(`${label} is not valid XML: ${messageOf(error)}`);
  }
}

/** The elements at a path such as `dependencies/dependency`. `*` stands for any name. */
export function elementsAt(parent: XmlElement, path: string): XmlElement[] {
  let found = [parent];
  for (const name of path.split('/')) {
    found = found
      .flatMap((element) => element.children)
      .filter((child): child is XmlElement => child instanceof XmlElement && (name === '*' || child.name === name));
  }
  return found;
}

export function textAt(parent: XmlElement, path: string): string | undefined {
  return elementsAt(parent, path)[0]?.text.trim() || undefined;
}
