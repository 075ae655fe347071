// Works out how an app is written, so that init can print lines that fit it.

import { posix } from 'node:path'
import type { PackageJson } from './package-json.ts'
import type { Stack } from './stack.ts'
import type { Survey } from './survey.ts'

type Server = Stack['server'] | 'koa' | 'hapi'
type Framework = Server | 'nest'
type Engine = keyof typeof ENGINES

export interface ExistingApp {
  framework: Server
  /** Neither the code nor package.json names a framework that init knows. */
  isGuess: boolean
  /** The server's code imports fastify-assets already. */
  isRegistered: boolean
  /** The file that creates the app, the line where it does, and the variable that holds it. */
  file: string | undefined
  line: number | undefined
  variable: string
  /** The app is a plugin that fastify-cli starts, and the line is where it first registers another. */
  isPlugin: boolean
  usesImport: boolean
  /** Whether `await` is allowed where the app is created. */
  canAwait: boolean
  engine: Engine | undefined
  /** The variable in that file that holds Handlebars or LiquidJS, which need an adapter. */
  engineInstance: string | undefined
  /** hbs and express-hbs each keep a Handlebars of their own. */
  handlebarsPackage: string
  /** The app's test runner, if that needs `mode: 'stub'`. */
  stubbedRunner: 'jest' | 'lab' | undefined
  usesHelmet: boolean
  hasLinter: boolean
  dockerfile: string | undefined
  /** The tests and their helpers that create an app of their own. */
  testApps: string[]
  /** The files that assign a new object to `res.locals`, where the helpers are. */
  replacingLocals: string[]
  layout: string | undefined
  /** The folder of the views, if live reload would not find it by itself. */
  views: string | undefined
}

const CREATIONS: Record<Framework, RegExp> = {
  nest: /NestFactory\.create\b/,
  fastify: /(?:[Ff]astify|require\(['"]fastify['"]\))(?:<.*>)?\(/,
  express: /(?:express|connect|require\(['"]express['"]\))\(\)/,
  hono: /new Hono\b/,
  koa: /new (?:[Kk]oa\b|\(require\(['"]koa['"]\))/,
  hapi: /(?:new +)?(?:[Hh]api|require\(['"]@hapi\/hapi['"]\))\.[Ss]erver\(/,
}

const PACKAGES: Record<Server, string> = {
  fastify: 'fastify',
  express: 'express',
  hono: 'hono',
  koa: 'koa',
  hapi: '@hapi/hapi',
}

/** Each engine's packages, and the extensions of its templates. */
const ENGINES = {
  eta: { packages: ['eta'], extensions: ['.eta'] },
  ejs: { packages: ['ejs', 'ejs-mate'], extensions: ['.ejs'] },
  pug: { packages: ['pug', 'jade'], extensions: ['.pug', '.jade'] },
  nunjucks: { packages: ['nunjucks'], extensions: ['.njk', '.nunjucks'] },
  handlebars: {
    packages: ['hbs', 'express-hbs', 'express-handlebars', 'handlebars'],
    extensions: ['.hbs', '.handlebars'],
  },
  liquid: { packages: ['liquidjs'], extensions: ['.liquid'] },
  jsx: { packages: [], extensions: ['.jsx', '.tsx'] },
}

const OUR_IMPORT = /(from|require\()\s*['"]fastify-assets(-runtime)?(\/express|\/hono)?['"]/
const NEW_LOCALS = /^\s*(res|response)\.locals *= *\{(?!\s*\.\.\.\1\.locals)/m
const LIQUID = /(\w+) *= *new Liquid\b/
const HANDLEBARS = /(\w+) *(?:from|= *require\() *['"](?:handlebars|hbs|express-hbs)['"]/

export function findApp(survey: Survey, packageJson: PackageJson, asked: Stack['server'] | undefined): ExistingApp {
  const { dependencies } = packageJson
  const created = findCreation(survey, asked) ?? (dependencies.includes('fastify') ? findPlugin(survey) : undefined)
  const isNest = created ? created.framework === 'nest' : dependencies.includes('@nestjs/core')
  const nestRunsOn = dependencies.includes('@nestjs/platform-fastify') ? 'fastify' : 'express'
  const installed = (Object.keys(PACKAGES) as Server[]).find((name) => dependencies.includes(PACKAGES[name]))
  const inCode = created?.framework === 'nest' ? undefined : created?.framework
  const framework = asked ?? (isNest ? nestRunsOn : (inCode ?? installed))

  const { file, text = '', before = '', variable = 'app' } = created ?? {}
  const isModule =
    /\.m[jt]s$/.test(file ?? '') || (packageJson.fields.type === 'module' && !/\.c[jt]s$/.test(file ?? ''))
  const isTopLevel = !/\n[ \t]+$/.test(before)
  const layout = survey.layout()
  const engine = findEngine(layout ?? survey.views()[0], dependencies)
  return {
    framework: framework ?? 'fastify',
    isGuess: framework === undefined,
    isRegistered: survey.serverScripts().some((script) => OUR_IMPORT.test(survey.read(script))),
    file,
    line: created && before.split('\n').length,
    variable,
    isPlugin: created?.isPlugin ?? false,
    usesImport: isModule || /^import\b/m.test(text),
    // Nest's app is itself awaited.
    canAwait: isNest || (isModule && isTopLevel),
    engine,
    engineInstance: (engine === 'liquid' ? LIQUID : HANDLEBARS).exec(text)?.[1],
    handlebarsPackage: ['hbs', 'express-hbs'].find((name) => dependencies.includes(name)) ?? 'handlebars',
    stubbedRunner: dependencies.includes('jest') ? 'jest' : dependencies.includes('@hapi/lab') ? 'lab' : undefined,
    usesHelmet: dependencies.includes('helmet'),
    hasLinter: Object.keys(packageJson.fields.scripts ?? {}).some((name) => /^(lint|format)\b/.test(name)),
    dockerfile: survey.files.find((other) => /^Dockerfile\b/.test(other)),
    testApps: findTestApps(survey, framework ?? 'fastify').filter((other) => other !== file),
    replacingLocals: survey.serverScripts().filter((script) => NEW_LOCALS.test(survey.read(script))),
    layout,
    views:
      framework === 'express' || engine === 'jsx' ? undefined : /^.+?\/(views|templates)(?=\/)/.exec(layout ?? '')?.[0],
  }
}

interface Creation {
  framework: Framework
  file: string
  text: string
  /** The text before the statement. */
  before: string
  variable: string
  isPlugin?: boolean
}

/** Finds a statement such as `const app = express()`. Files of routes and tests make apps too, so they come last. */
function findCreation(survey: Survey, asked: Stack['server'] | undefined): Creation | undefined {
  const isSecondary = (file: string): boolean => /(^|[/.])(routes?|tests?|spec|scripts|examples?)[/.]/.test(file)
  const scripts = survey.serverScripts()
  const frameworks = (Object.keys(CREATIONS) as Framework[]).filter((name) => !asked || [asked, 'nest'].includes(name))
  for (const file of [...scripts.filter((script) => !isSecondary(script)), ...scripts.filter(isSecondary)]) {
    const text = survey.read(file)
    for (const framework of frameworks) {
      const declaration = '(?:export +)?(?:const|let|var) +([\\w$]+)[^=\\n]*= *(?:module\\.exports *= *)?(?:await +)?'
      const match = new RegExp(`(?<=^[ \\t]*)${declaration}${CREATIONS[framework].source}`, 'm').exec(text)
      if (match?.[1]) return { framework, file, text, before: text.slice(0, match.index), variable: match[1] }
    }
  }
  return undefined
}

function findTestApps(survey: Survey, framework: Server): string[] {
  const creation = new RegExp(`\\b${CREATIONS[framework].source}`)
  return survey.serverScripts().filter((file) => /(^|[/._])(test|spec)/.test(file) && creation.test(survey.read(file)))
}

function findPlugin(survey: Survey): Creation | undefined {
  for (const file of survey.serverScripts()) {
    const text = survey.read(file)
    const match = /(?<=^[ \t]*)(?:await +|void +)?([\w$]+)\.register\(/m.exec(text)
    if (!match?.[1]) continue
    return { framework: 'fastify', file, text, before: text.slice(0, match.index), variable: match[1], isPlugin: true }
  }
  return undefined
}

/** The layout's extension decides. Several engines use .html, and then the installed one does. */
function findEngine(layout: string | undefined, dependencies: string[]): Engine | undefined {
  const engines = Object.keys(ENGINES) as Engine[]
  return (
    engines.find((name) => ENGINES[name].extensions.includes(posix.extname(layout ?? ''))) ??
    engines.find((name) => ENGINES[name].packages.some((installed) => dependencies.includes(installed)))
  )
}
