import type { Option, Prompter, Question } from '../conversation/prompter.ts';
import { figuresOf, type ListedModel } from '../providers/choice/list-models.ts';

interface ModelQuestion extends Question {
  models: ListedModel[];
  /** Whether models go by their id, or by `provider/model`. */
  naming: 'id' | 'ref';
}

/** One of the models, or any other that the user types. */
export async function pickModel(prompter: Prompter, question: ModelQuestion, signal?: AbortSignal) {
  const { models, naming, ...asked } = question;
  const options = models.map((model): Option<string | null> => ({
    label: model[naming],
    hint: figuresOf(model).join(' · '),
    value: model[naming],
  }));
  options.push({ label: 'Another model', hint: 'type its id', value: null });
  const chosen = models.length > 0 ? await prompter.choose({ ...asked, options }, signal) : null;
  if (chosen !== null) return chosen;
  const title = naming === 'id' ? "The model's id" : 'The model, as provider/model';
  for (;;) {
    const typed = (await prompter.input({ title, detail: asked.detail }, signal))?.trim();
    if (typed !== '') return typed;
  }
}
