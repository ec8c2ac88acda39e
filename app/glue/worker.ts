// The page's end of a worker. Replies come in the order of the requests.

import { engine } from "./assets";

/** A reply with its numbers, or why the engine can answer no more. */
export type Answer = [unknown, Float64Array] | string;

interface Waiting {
  resolve: (answer: Answer) => void;
  reject: (reason: Error) => void;
}

export class EngineWorker {
  private readonly waiting: Waiting[] = [];
  private readonly worker = engine().then(({ scriptUrl, module }) => this.spawn(scriptUrl, module));
  private loss: Error | undefined;

  /** A lost worker refuses everything. Make a new one. */
  get isLost(): boolean {
    return this.loss !== undefined;
  }

  ask(request: unknown): Promise<Answer> {
    const answer = new Promise<Answer>((resolve, reject) => {
      if (this.loss) return reject(this.loss);
      this.waiting.push({ resolve, reject });
      this.worker.then(
        (worker) => worker.postMessage(request),
        (error: unknown) => this.end(String(error)),
      );
    });
    // The page need not wait for an answer, and then the loss of one is no error.
    answer.catch(() => undefined);
    return answer;
  }

  end(reason: string): void {
    const loss = (this.loss ??= new Error(reason));
    for (const { reject } of this.waiting.splice(0)) reject(loss);
    this.worker.then(
      (worker) => worker.terminate(),
      () => undefined,
    );
  }

  private spawn(scriptUrl: string, module: ArrayBuffer): Worker {
    const worker = new Worker(scriptUrl);
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      if (typeof data === "string") this.end(data);
      else this.waiting.shift()?.resolve(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      this.end(event.message);
    };
    worker.postMessage(module);
    return worker;
  }
}
