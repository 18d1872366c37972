/** Every spelling of every row of the table, as one tree that text is matched against. */
import type { Placeholder, Row, Template } from '../row';
import { TABLE } from '../table';

/** What the text gives at one place: a choice or a number for a field, or a number that the spelling fixes. */
export type Slot = Placeholder | { readonly constant: number };

export interface Form {
  readonly row: Row;
  /** Where several forms fit, the lowest wins. */
  readonly rank: number;
  readonly slots: readonly Slot[];
  /** Choices that the spelling itself has made. */
  readonly made: readonly (readonly [Placeholder, number])[];
}

export interface ChoiceEdge {
  /** As the table writes them. */
  readonly texts: readonly (string | undefined)[];
  readonly node: Node;
}

/** The texts of all the choices that leave one node, letter by letter. */
export interface ChoiceTree {
  readonly next: Map<number, ChoiceTree>;
  /** The choices whose text ends here. */
  readonly ends: { readonly index: number; readonly node: Node }[];
}

/** Edges are labelled with squeezed text: upper case, with no spaces. */
export class Node {
  /** By character code. */
  readonly characters = new Map<number, Node>();
  readonly choices: ChoiceEdge[] = [];
  number: Node | undefined = undefined;
  readonly forms: Form[] = [];
  private tree: ChoiceTree | undefined = undefined;

  /** Built on first use, as a program reaches few nodes. */
  get choiceTree(): ChoiceTree {
    if (this.tree) return this.tree;
    this.tree = { next: new Map(), ends: [] };
    for (const { texts, node } of this.choices) {
      for (const [index, text] of texts.entries()) {
        if (text === undefined) continue;
        let tree: ChoiceTree = this.tree;
        for (const code of Buffer.from(squeezed(text))) {
          const next = tree.next.get(code) ?? { next: new Map(), ends: [] };
          tree.next.set(code, next);
          tree = next;
        }
        tree.ends.push({ index, node });
      }
    }
    return this.tree;
  }
}

const squeezed = (text: string): string => text.replaceAll(' ', '').toUpperCase();

/** A number in a spelling, which a source may write in any way. The digits of `R7:0` and `ASTAT[4]` are none. */
const CONSTANT = /(?<![\w:[])(0x[\da-f]+|\d+)\b/;

interface Variant {
  readonly template: Template;
  readonly made: Form['made'];
}

/** Splits a spelling at each choice between numbers, so that those can be matched by value. */
function variantsOf({ template, made }: Variant): Variant[] {
  for (const [at, piece] of template.entries()) {
    if (typeof piece === 'string' || piece.operand.type !== 'choice') continue;
    const { texts } = piece.operand;
    if (!texts.some((text) => text?.includes('0x'))) continue;
    return texts.flatMap((text, index) =>
      text === undefined ? [] : variantsOf({ template: template.with(at, text), made: [...made, [piece, index]] }),
    );
  }
  return [{ template, made }];
}

function afterChoice(node: Node, texts: ChoiceEdge['texts']): Node {
  const isSame = (edge: ChoiceEdge): boolean =>
    edge.texts.length === texts.length && edge.texts.every((text, index) => text === texts[index]);
  const known = node.choices.find(isSame);
  if (known) return known.node;
  const edge = { texts, node: new Node() };
  node.choices.push(edge);
  return edge.node;
}

function insert(root: Node, row: Row, rank: number, { template, made }: Variant): void {
  let node = root;
  const slots: Slot[] = [];
  const addNumber = (slot: Slot): void => {
    node.number ??= new Node();
    node = node.number;
    slots.push(slot);
  };
  const addCharacter = (character: string): void => {
    const next = node.characters.get(character.charCodeAt(0)) ?? new Node();
    node.characters.set(character.charCodeAt(0), next);
    node = next;
  };
  for (const piece of template) {
    if (typeof piece === 'string') {
      for (const [index, text] of piece.split(CONSTANT).entries()) {
        if (index % 2) addNumber({ constant: Number(text) });
        else for (const character of squeezed(text)) addCharacter(character);
      }
    } else if (piece.operand.type === 'number') addNumber(piece);
    else {
      node = afterChoice(node, piece.operand.texts);
      slots.push(piece);
    }
  }
  node.forms.push({ row, rank, slots, made });
}

/** A memo of a pure function of the table. */
const trees = new Map<readonly Row[], Node>();

export function formTree(): Node {
  let root = trees.get(TABLE);
  if (root) return root;
  root = new Node();
  let rank = 0;
  for (const row of TABLE) {
    for (const template of row.spellings()) {
      for (const variant of variantsOf({ template, made: [] })) insert(root, row, rank++, variant);
    }
  }
  trees.set(TABLE, root);
  return root;
}
