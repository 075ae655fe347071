import type { Job } from '../bundlers/job.ts'
import type { Asset, SourceFile } from '../plugin.ts'
import type { Question } from './facts.ts'
import type { Notes } from './notes.ts'
import type { Output, Run } from './run.ts'

/** What running a plugin's hook takes, beyond what bundlers get. */
export interface PluginJob extends Job {
  readonly run: Run
  readonly notes: Notes
  cached<T>(key: unknown[], work: (job: PluginJob) => Promise<T>): Promise<T>
  ask(question: Question): string
  asset(file: SourceFile | string): Promise<Asset>
  publish(file: SourceFile | string): Promise<Output>
  bytes(file: SourceFile | string): Promise<Buffer>
}
