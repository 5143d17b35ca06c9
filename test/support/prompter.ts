/**
 * A Prompter that gives `answers` in order, and keeps what it was `asked` and told (`notices`).
 * A choice is answered with the start of an option's label; a function is called with the question.
 */
export function scriptedPrompter(...answers) {
  const prompter = { isInteractive: true, answers, asked: [], notices: [] };
  const next = async (question) => {
    prompter.asked.push(question);
    const answer = answers.shift();
    return typeof answer === 'function' ? answer(question) : answer;
  };
  return Object.assign(prompter, {
    approve: next,
    input: next,
    async choose(choice) {
      const label = await next(choice);
      if (label === undefined) return undefined;
      const option = choice.options.find((candidate) => candidate.label.startsWith(label));
      if (!option) throw new Error(`"${choice.title}" does not offer "${label}"`);
      return option.value;
    },
    notify: (notice) => void prompter.notices.push(notice),
  });
}
