/** The thread in which the language service runs, so that a long source never holds up the editor. */
import { parentPort } from 'node:worker_threads';
import { LanguageService } from './service';
import type { Call, Reply } from './worker-client';

const service = new LanguageService();

function replyTo({ method, args }: Call): Reply {
  try {
    return { answer: Reflect.apply(service[method], service, args) };
  } catch (error) {
    return { failure: String(error) };
  }
}

parentPort?.on('message', (call: Call) => parentPort?.postMessage(replyTo(call)));
