import type { Input, SourceFile } from '../api/context.ts'
import type { Step } from '../core/step.ts'
import type { Code } from '../source-maps/code.ts'

/** One source file of a bundle. */
export interface Member {
  file: SourceFile
  /** Before any compiler. */
  code: Code
  /** The paths of the files whose text was inserted into `code`. */
  inserted?: string[]
  /** Changes with everything that the file's `depend_on` directives name. */
  dependsOnDigest?: string
  /** Its code has been through the compilers and the transforms already. */
  compiled?: boolean
  /** Once its compilers have run: the other files that went into `code`. */
  inputs?: Input[]
  /** The ids of the files that its compilers and transforms read. A name in `code` may be written in any of them. */
  read?: string[]
  /** For a CSS Module: what its class names start with. */
  scope?: string
}

/** A file as a member, with no directive obeyed. */
export function plainMember(step: Step, file: SourceFile): Member {
  step.addSource(file.path)
  return { file, code: { code: step.read(file.path), file: step.project.id(file.path) } }
}
