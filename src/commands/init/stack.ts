// The parts that a starter is made of. Each has a folder of templates in views/init/.

export interface Stack {
  server: keyof typeof SERVERS
  language: keyof typeof LANGUAGES
  css: keyof typeof STYLES
  js: keyof typeof SCRIPTS
}

export interface Part {
  label: string
  /** With their version ranges. A project that has the first one already gets this part by default. */
  packages: Record<string, string>
}

interface ServerPart extends Part {
  /** What fastify-assets brings for it, and the runtime package does not. */
  forRuntime?: Record<string, string>
  /** Its types, if it does not bring them. */
  types?: Record<string, string>
}

interface StylePart extends Part {
  /** The class attribute of each element of the starter's views. */
  classes: Record<'body' | 'main' | 'title' | 'lead' | 'card' | 'button' | 'footer', string>
  /** The modules that the starter's script imports for it. */
  imports?: string[]
}

interface ScriptPart extends Part {
  /** The views that it fetches, each from the path of its name. */
  fragments?: string[]
}

const ETA = { eta: '^4.0.0' }

export const SERVERS: Record<'fastify' | 'express' | 'hono', ServerPart> = {
  fastify: {
    label: 'Fastify',
    packages: { fastify: '^5.0.0', '@fastify/view': '^12.0.0', ...ETA },
    // Later versions need Node 22.
    forRuntime: { '@fastify/static': '10.1.3' },
  },
  express: { label: 'Express', packages: { express: '^5.0.0', ...ETA }, types: { '@types/express': '^5.0.0' } },
  // Hono 5 needs Node 22.
  hono: { label: 'Hono', packages: { hono: '^4.0.0', '@hono/node-server': '^2.0.0', ...ETA } },
}

/** Of the server. Assets may be in TypeScript with either. */
export const LANGUAGES: Record<'js' | 'ts', Part> = {
  js: { label: 'JavaScript', packages: {} },
  ts: { label: 'TypeScript', packages: { typescript: '^7.0.0', tsx: '^4.0.0', '@types/node': '^20.19.0' } },
}

export const STYLES: Record<'sass' | 'tailwind' | 'bootstrap', StylePart> = {
  sass: {
    label: 'Sass',
    packages: {},
    classes: {
      body: 'page',
      main: 'content',
      title: 'title',
      lead: 'lead',
      card: 'card',
      button: 'button',
      footer: 'footer',
    },
  },
  tailwind: {
    label: 'Tailwind',
    packages: { tailwindcss: '^4.0.0', '@tailwindcss/cli': '^4.0.0' },
    classes: {
      body: 'bg-slate-50 text-slate-800',
      main: 'mx-auto max-w-2xl px-6 pt-20',
      title: 'mt-6 mb-2 text-5xl font-bold tracking-tight text-accent',
      lead: 'text-xl text-slate-600',
      card: 'my-10 space-y-4 rounded-2xl border border-slate-200 bg-white p-6 shadow-sm',
      button: 'cursor-pointer rounded-lg bg-accent px-4 py-2 font-semibold text-white hover:bg-accent/85',
      footer: 'mx-auto max-w-2xl px-6 pb-10 text-sm text-slate-600',
    },
  },
  bootstrap: {
    label: 'Bootstrap, compiled from Sass',
    packages: { bootstrap: '~5.3.0', '@popperjs/core': '^2.11.8' },
    imports: ['bootstrap'],
    classes: {
      body: 'bg-body-tertiary',
      main: 'container pt-5 mt-4',
      title: 'display-4 fw-bold text-primary mt-4',
      lead: 'lead',
      card: 'bg-body border rounded-4 shadow-sm p-4 my-5',
      button: 'btn btn-primary',
      footer: 'container pb-5 small text-body-secondary',
    },
  },
}

export const SCRIPTS: Record<'plain' | 'htmx' | 'stimulus', ScriptPart> = {
  plain: { label: 'Plain JavaScript', packages: {} },
  htmx: { label: 'htmx', packages: { 'htmx.org': '^4.0.0' }, fragments: ['time'] },
  stimulus: { label: 'Stimulus', packages: { '@hotwired/stimulus': '^3.2.0' } },
}

/** Fills in what was not asked for: with the parts whose packages the project has, or else the first of each kind. */
export function stackOf(asked: Partial<Stack>, dependencies: string[]): Stack {
  const installed = <Name extends string>(parts: Record<Name, Part>): Name | undefined =>
    (Object.keys(parts) as Name[]).find((name) => dependencies.includes(Object.keys(parts[name].packages)[0] ?? ''))
  return {
    server: asked.server ?? installed(SERVERS) ?? 'fastify',
    language: asked.language ?? installed(LANGUAGES) ?? 'js',
    css: asked.css ?? installed(STYLES) ?? 'sass',
    js: asked.js ?? installed(SCRIPTS) ?? 'plain',
  }
}
