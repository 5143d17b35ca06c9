/** Earlier prompts, and the place that Up and Down have reached among them. */
export class History {
  /** Oldest first, each once. */
  private entries: string[] = [];
  private stepsBack = 0;
  /** What was being written before the first step back. */
  private draft = '';

  /** Adds the prompts of earlier runs. */
  prepend(earlier: readonly string[]): void {
    this.entries = [...new Set([...earlier, ...this.entries].reverse())].reverse();
  }

  add(prompt: string): void {
    this.entries = [...this.entries.filter((entry) => entry !== prompt), prompt];
    this.stepsBack = 0;
  }

  /** The prompt one step back (-1) or forward (1) from the `shown` one. Undefined where there is none. */
  step(direction: number, shown: string): string | undefined {
    const stepsBack = this.stepsBack - direction;
    if (stepsBack < 0 || stepsBack > this.entries.length) return undefined;
    if (this.stepsBack === 0) this.draft = shown;
    this.stepsBack = stepsBack;
    return stepsBack === 0 ? this.draft : this.entries.at(-stepsBack);
  }

  /** The prompts that hold `query`, newest first. */
  matching(query: string): string[] {
    return this.entries.filter((entry) => entry.toLowerCase().includes(query.toLowerCase())).reverse();
  }
}
