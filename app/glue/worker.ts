// The page's end of a worker. Replies come in the order of the requests.

import { engine } from "./assets";

/** A reply with its rows of numbers, or the message of an error that ended the worker. */
export type Answer = [unknown, Float64Array] | string;

interface PendingRequest {
  resolve: (answer: Answer) => void;
  reject: (reason: Error) => void;
}

export class EngineWorker {
  private readonly pending: PendingRequest[] = [];
  private readonly worker = engine().then(({ scriptUrl, module }) => this.spawn(scriptUrl, module));
  private failure: Error | undefined;

  /** Whether the worker has ended. It then rejects every request, so a new one is needed. */
  get isLost(): boolean {
    return this.failure !== undefined;
  }

  ask(request: unknown): Promise<Answer> {
    const answer = new Promise<Answer>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.pending.push({ resolve, reject });
      this.worker.then(
        (worker) => worker.postMessage(request),
        (error: unknown) => this.end(String(error)),
      );
    });
    // The caller may ignore the answer, so its rejection must not count as unhandled.
    answer.catch(() => undefined);
    return answer;
  }

  end(reason: string): void {
    const failure = (this.failure ??= new Error(reason));
    for (const { reject } of this.pending.splice(0)) reject(failure);
    this.worker.then(
      (worker) => worker.terminate(),
      () => undefined,
    );
  }

  private spawn(scriptUrl: string, module: ArrayBuffer): Worker {
    const worker = new Worker(scriptUrl);
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      if (typeof data === "string") this.end(data);
      else this.pending.shift()?.resolve(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      this.end(event.message);
    };
    worker.postMessage(module);
    return worker;
  }
}
