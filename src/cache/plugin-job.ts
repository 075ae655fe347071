import type { Asset, SourceFile } from '../api/plugin.ts'
import type { Job } from '../bundlers/job.ts'
import type { Output, Run } from './compilation.ts'
import type { Question } from './dependencies.ts'
import type { Notes } from './tracker.ts'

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
