// The build skips these files, and the helpers say why when a template asks for one. A kind completes "it looks like".

const SECRETS: [kind: string, pattern: RegExp][] = [
  [
    'a key or certificate',
    /\.(pem|key|p8|p12|pfx|pkcs12|jks|keystore|ppk|crt|csr|der|kdbx|ovpn)$|^id_(rsa|dsa|ecdsa|ed25519)/,
  ],
  [
    'credentials',
    /\.(env|htpasswd|tfstate|tfvars|npmrc|netrc)$|(^|\.)env\.(local|dev|test|staging|prod|example)\w*$|^(htpasswd|authorized_keys)$|^(\w+[._-])?(credentials?|secrets?|client_secret.*|service[_-]?account.*)(\.(json|ya?ml|toml|ini|txt|csv|xml|enc))*$|^database\.ya?ml$/,
  ],
  ['a database', /\.(sqlite3?|db3?|mdb|accdb|sql|dump|rdb)(-wal|-shm|-journal|\.(gz|bz2|xz|zst|zip))?$/],
  ['a backup or log', /\.(orig|rej|bak|backup|old|save|swp|swo|tmp|log)(\.?\d+)?$/],
]

export const UNCOMPILED = 'an uncompiled source'

const TEMPLATE = 'a template'

const SOURCES: [kind: string, pattern: RegExp][] = [
  [
    TEMPLATE,
    /\.(ejs|hbs|handlebars|hamlbars|mustache|njk|nunjucks|liquid|pug|jade|haml|hamlc|slim|twig|jinja2?|j2|jst|eco|dust|marko|edge|tpl|tmpl|php|phtml|jsp|aspx?|cshtml|razor)$/,
  ],
  [UNCOMPILED, /\.(vue|svelte|astro|styl|pcss|postcss|sss|elm|cljs|purs|res|mdx|py|rb|go|rs|java|cs|sh)$/],
  [
    'a project file',
    /^(dockerfile|makefile|gemfile|procfile|(docker-)?compose\.ya?ml|package(-lock)?\.json|[jt]sconfig\.json|yarn\.lock|pnpm-lock\.yaml)$/,
  ],
]

function kindIn(table: typeof SECRETS, name: string): string | undefined {
  const base = name.slice(name.lastIndexOf('/') + 1).toLowerCase()
  return table.find(([, pattern]) => pattern.test(base))?.[0]
}

/** What a file's name says that it is, if that could do harm on the web. */
export function secretKind(name: string): string | undefined {
  return kindIn(SECRETS, name)
}

/** Whether no error may quote a file. That holds for hidden ones too, except for code in a folder such as `.generated`. */
export function isUnquotable(path: string): boolean {
  const own = path.replaceAll('\\', '/').replace(/^(.*\/)?node_modules\/|^(\.\.?\/)+/, '')
  const hidden = /\.([cm]?[jt]sx?|s?css|sass|less|vue|svelte)$/i.test(own) ? /(^|\/)\.[^/]*$/ : /(^|\/)\./
  return hidden.test(own) || secretKind(own) !== undefined
}

/** What a file's name says that it is, if that is of no use to a browser. */
export function sourceKind(name: string): string | undefined {
  return kindIn(SOURCES, name)
}

/** Whether a template engine may render this file. Several take plain extensions, and so do the templates of mails and feeds. */
export function mayBeView(name: string): boolean {
  return sourceKind(name) === TEMPLATE || /\.(x?html?|txt|text|md|xml|rss|atom|mjml|dot|art|sqrl|vto|webc)$/i.test(name)
}
