import { judge } from './support/judge.ts'

judge({
  // Only the JSON worker can find the mistake.
  'monaco-editor': {
    js: `import * as monaco from 'monaco-editor'
      monaco.editor.onDidChangeMarkers(() => { window.result = monaco.editor.getModelMarkers({})[0]?.message })
      app.style.height = '200px'; monaco.editor.create(app, { value: '{ "a": }', language: 'json' })`,
    check: `[window.result, style('.monaco-editor', 'position')]`,
    is: ['Value expected', 'relative'],
  },
  codemirror: {
    js: `import { basicSetup, EditorView } from 'codemirror'; import { javascript } from '@codemirror/lang-javascript'
      new EditorView({ parent: app, doc: 'let a = 1', extensions: [basicSetup, javascript()] })`,
    check: `[text('.cm-line span'), style('.cm-line span', 'color')]`,
    is: ['let', 'rgb(119, 0, 136)'],
  },
  codemirror5: {
    js: `import CodeMirror from 'codemirror5'; import 'codemirror5/lib/codemirror.css'
      import 'codemirror5/mode/javascript/javascript'; CodeMirror(app, { value: 'let a = 1', mode: 'javascript' })`,
    check: `style('.cm-keyword', 'color')`,
    is: 'rgb(119, 0, 136)',
  },
  '@tiptap/core': {
    js: `import { Editor } from '@tiptap/core'; import StarterKit from '@tiptap/starter-kit'
      new Editor({ element: app, extensions: [StarterKit], content: '<p>Hi</p>' }).chain().selectAll().toggleBold().run()`,
    check: `text('[contenteditable] strong')`,
    is: 'Hi',
  },
  quill: {
    js: `import Quill from 'quill'; import 'quill/dist/quill.snow.css'
      new Quill(app, { theme: 'snow' }).insertText(0, 'Hi', 'bold', true)`,
    check: `[text('.ql-editor strong'), style('.ql-toolbar', 'padding-top')]`,
    is: ['Hi', '8px'],
  },
  lexical: {
    js: `import { buildEditorFromExtensions } from '@lexical/extension'; import { RichTextExtension } from '@lexical/rich-text'
      import { $createParagraphNode, $createTextNode, $getRoot, defineExtension } from 'lexical'
      const editor = buildEditorFromExtensions(defineExtension({ name: 'app', dependencies: [RichTextExtension] }))
      editor.setRootElement(app)
      editor.update(() => { $getRoot().append($createParagraphNode().append($createTextNode('Hi'))) })`,
    check: `text('[data-lexical-text]')`,
    is: 'Hi',
  },
  'ace-builds': {
    js: `import ace from 'ace-builds'; import 'ace-builds/src-noconflict/mode-json'
      import worker from 'ace-builds/src-noconflict/worker-json?url'
      ace.config.setModuleUrl('ace/mode/json_worker', worker)
      const { session } = ace.edit(app, { mode: 'ace/mode/json', value: '{ "a": }' })
      session.on('changeAnnotation', () => { window.result = session.getAnnotations()[0]?.type })`,
    is: 'error',
  },
  tinymce: {
    js: `import tinymce from 'tinymce'; import 'tinymce/icons/default'; import 'tinymce/themes/silver'; import 'tinymce/models/dom'
      import 'tinymce/skins/ui/oxide/skin.js'; import 'tinymce/skins/ui/oxide/content.js'
      import 'tinymce/skins/content/default/content.js'
      tinymce.init({ selector: 'textarea', license_key: 'gpl', skin_url: 'default', content_css: 'default' })
        .then(([editor]) => { window.result = editor.getContent() })`,
    html: '<textarea>Hi</textarea>',
    check: `[window.result, style('.tox-tinymce', 'display')]`,
    is: ['<p>Hi</p>', 'flex'],
  },
  trix: {
    js: `import 'trix'; import 'trix/dist/trix.css'`,
    html: '<input id="text" type="hidden" value="<b>Hi</b>"><trix-editor input="text"></trix-editor>',
    check: `[text('trix-editor strong'), style('.trix-button-row', 'display')]`,
    is: ['Hi', 'flex'],
  },
  '@editorjs/editorjs': {
    js: `import EditorJS from '@editorjs/editorjs'
      new EditorJS({ holder: 'app', data: { blocks: [{ type: 'paragraph', data: { text: 'Hi' } }] } })`,
    check: `text('.ce-paragraph')`,
    is: 'Hi',
  },
  easymde: {
    js: `import EasyMDE from 'easymde'; import 'easymde/dist/easymde.min.css'
      new EasyMDE({ initialValue: '**Hi**', spellChecker: false, autoDownloadFontAwesome: false })`,
    html: '<textarea></textarea>',
    check: `style('.cm-strong', 'font-weight')`,
    is: '700',
  },
  'draft-js': {
    jsx: `import { ContentState, Editor, EditorState } from 'draft-js'
      const state = EditorState.createWithContent(ContentState.createFromText('Hi'))
      createRoot(app).render(<Editor editorState={state} onChange={() => {}} />)`,
    check: `text('[data-text]')`,
    is: 'Hi',
  },
  '@xterm/xterm': {
    js: `import { Terminal } from '@xterm/xterm'; import '@xterm/xterm/css/xterm.css'
      const terminal = new Terminal(); terminal.open(app); terminal.write('\\x1b[31mHi')`,
    check: `[text('.xterm-fg-1'), style('.xterm', 'position')]`,
    is: ['Hi', 'relative'],
  },
})
