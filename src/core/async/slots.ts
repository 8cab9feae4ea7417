/** A budget of cores, handed out in the order asked for. */
export class Slots {
  readonly size: number;
  #free: number;
  readonly #waiting: { readonly amount: number; readonly grant: () => void }[] = [];

  constructor(size: number) {
    this.size = size;
    this.#free = size;
  }

  /** Runs `work` once `wanted` slots are free, or all of them if there are fewer. With `keep` it gives some back early. */
  async use<T>(
    wanted: number,
    signal: AbortSignal,
    work: (slots: number, keep: (slots: number) => void) => Promise<T>,
  ): Promise<T> {
    let held = Math.max(1, Math.min(wanted, this.size));
    await new Promise<void>((grant) => {
      this.#waiting.push({ amount: held, grant });
      this.#serve();
    });
    const keep = (slots: number): void => {
      const returned = held - Math.min(held, Math.max(0, slots));
      held -= returned;
      this.#free += returned;
      this.#serve();
    };
    try {
      signal.throwIfAborted();
      return await work(held, keep);
    } finally {
      keep(0);
    }
  }

  #serve(): void {
    for (let next = this.#waiting[0]; next && next.amount <= this.#free; next = this.#waiting[0]) {
      this.#waiting.shift();
      this.#free -= next.amount;
      next.grant();
    }
  }
}
