import { digestValue } from '../base/digest.ts'
import type { Problem } from '../base/errors.ts'
import type { Output, Run } from './compilation.ts'
import { answer, answerNow, type Question } from './dependencies.ts'
import { restoreOutputs, storableOutputs } from './outputs.ts'
import type { Task } from './scheduler.ts'

/** What a piece of work has learnt, and so what its result depends on. */
interface Learnt {
  /** Questions as JSON, with their answers, in the order in which they were asked. */
  facts: Map<string, string>
  warnings: Problem[]
  /** The entries of the steps inside it, which `clean` must keep although a hit never opens them. */
  keys: Set<string>
  /** Some step in it had to run. */
  compiled?: boolean
  /** It depends on something that cannot be tracked, so it is never stored. */
  volatile?: boolean
}

type Stored<T> = Learnt & { value: T }

/** The notes of one job, and the cache that goes by them. */
export class Notes implements Learnt {
  readonly facts = new Map<string, string>()
  readonly warnings: Problem[] = []
  readonly keys = new Set<string>()
  compiled = false
  volatile = false
  readonly run: Run
  readonly task: Task

  constructor(run: Run, task: Task) {
    this.run = run
    this.task = task
  }

  ask(question: Question): string {
    const value = answerNow(this.run, question)
    this.facts.set(JSON.stringify(question), value)
    return value
  }

  async output(kind: 'asset' | 'bytes', key: string): Promise<Output> {
    const output = await this.run.output(key, this.task)
    this.facts.set(JSON.stringify([kind, key]), digestValue(output.entry))
    return output
  }

  /** The keys of the assets that it referred to. */
  get uses(): string[] {
    return [...this.facts.keys()].filter((fact) => fact.startsWith('["asset"')).map((fact) => JSON.parse(fact)[1])
  }

  absorb({ facts, warnings, keys, compiled = false, volatile = false }: Learnt): void {
    for (const [fact, value] of facts) this.facts.set(fact, value)
    for (const key of keys) this.#use(key)
    this.warnings.push(...warnings)
    this.compiled ||= compiled
    this.volatile ||= volatile
  }

  /** Does a step with notes of its own, unless an earlier run with this key learnt the same. */
  async step<T>(parts: unknown[], work: (notes: Notes) => Promise<T>): Promise<T> {
    const { run } = this
    const key = digestValue([run.toolchain, parts])
    const result = await run.tasks.once(key, this.task, async (task): Promise<Stored<T>> => {
      const earlier = run.cache.get<Stored<T>>(key)
      if (earlier && (await stillTrue(run, earlier, task))) {
        run.steps.cached++
        return earlier
      }
      const notes = new Notes(run, task)
      const stored = notes.#stored(await work(notes))
      run.steps.compiled++
      if (!notes.volatile) run.cache.set(key, stored)
      return { ...stored, compiled: true, volatile: notes.volatile }
    })
    this.#use(key)
    this.absorb(result)
    return result.value
  }

  /** Like `step`, for whole outputs, with these notes. It only saves time: on a miss, the steps inside may all be hits. */
  async whole(parts: unknown[], work: () => Promise<Output[]>): Promise<Output[]> {
    const { run } = this
    const key = digestValue([run.toolchain, run.settings(), parts])
    run.usedKeys.add(key)
    const earlier = run.cache.get<Stored<Output[]>>(key)
    const restored = earlier && (await stillTrue(run, earlier, this.task)) && restoreOutputs(run, earlier.value)
    if (restored) {
      for (const used of earlier.keys) run.usedKeys.add(used)
      run.steps.cached += earlier.keys.size
      return restored
    }
    const outputs = await work()
    if (!this.volatile) run.cache.set(key, this.#stored(storableOutputs(run, outputs)), run.mode === 'production')
    return outputs
  }

  #stored<T>(value: T): Stored<T> {
    return { value, facts: this.facts, warnings: this.warnings, keys: this.keys }
  }

  #use(key: string): void {
    this.keys.add(key)
    this.run.usedKeys.add(key)
  }
}

async function stillTrue(run: Run, { facts }: Learnt, task: Task): Promise<boolean> {
  try {
    for (const [fact, value] of facts) {
      const given = answer(run, JSON.parse(fact) as Question, task)
      if ((typeof given === 'string' ? given : await given) !== value) return false
    }
    return true
  } catch {
    // If the trouble still matters, running the step reports it with a better location.
    return false
  }
}
