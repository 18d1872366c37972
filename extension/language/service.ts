/** Every language feature, free of any editor. Arguments and answers are plain data. */
import type { Diagnostic, Location } from '../../src/asm/assemble';
import type { Part } from '../../src/parts/part';
import { Analysis } from './analysis';
import { type Completion, completionsAt } from './completion';
import { type CycleNote, cycleNotes } from './cycles';
import { hoverAt } from './hover';
import { type OutlineEntry, outlineOf } from './outline';
import type { Position, Question } from './question';
import { Vocabulary } from './vocabulary';

const KEPT_ANALYSES = 4;

export class LanguageService {
  /** Newest first. */
  private recent: { key: string; analysis: Analysis }[] = [];
  private readonly vocabularies = new Map<Part, Vocabulary>();

  /** Call it when a file on disk may have changed. */
  forget(): void {
    this.recent = [];
  }

  diagnostics(question: Question): readonly Diagnostic[] {
    return this.analyse(question).assembly.diagnostics;
  }

  hover(question: Question, position: Position): string | undefined {
    const analysis = this.analyse(question);
    return hoverAt(analysis, position, this.vocabulary(analysis.part));
  }

  definition(question: Question, position: Position): Location | undefined {
    const analysis = this.analyse(question);
    return analysis.numericLabelAt(position) ?? analysis.definitionAt(position)?.location;
  }

  references(question: Question, position: Position, withDefinition: boolean): Location[] {
    const found = this.analyse(question).definitionAt(position);
    return found ? [...(withDefinition ? [found.location] : []), ...found.references] : [];
  }

  outline(question: Question): OutlineEntry[] {
    return outlineOf(this.analyse(question));
  }

  completions(question: Question, position: Position): Completion[] {
    const analysis = this.analyse(question);
    return completionsAt(analysis, position, this.vocabulary(analysis.part));
  }

  cycles(question: Question): CycleNote[] {
    return cycleNotes(this.analyse(question));
  }

  private analyse(question: Question): Analysis {
    const key = JSON.stringify(question);
    const entry = this.recent.find((each) => each.key === key) ?? { key, analysis: new Analysis(question) };
    const others = this.recent.filter(({ analysis }) => analysis.path !== question.path);
    this.recent = [entry, ...others].slice(0, KEPT_ANALYSES);
    return entry.analysis;
  }

  private vocabulary(part: Part): Vocabulary {
    const vocabulary = this.vocabularies.get(part) ?? new Vocabulary(part);
    this.vocabularies.set(part, vocabulary);
    return vocabulary;
  }
}
