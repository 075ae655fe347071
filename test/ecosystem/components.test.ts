import { judge } from './support/judge.ts'

judge({
  vue: {
    vue: `<script setup>import { ref } from 'vue'; const n = ref(6)</script>
      <template><p>{{ n * 7 }}</p></template><style scoped>p { color: red }</style>`,
    check: `[text('p'), style('p', 'color')]`,
    is: ['42', 'rgb(255, 0, 0)'],
  },
  'vue-router': {
    js: `import { createApp } from 'vue'; import { createRouter, createWebHistory } from 'vue-router'; import App from './App.vue'
      const routes = [{ path: '/', component: () => import('./Home.vue') }]
      createApp(App).use(createRouter({ history: createWebHistory(), routes })).mount('#app')`,
    vue: '<template><RouterView /></template>',
    files: { 'Home.vue': '<template><p>home</p></template>' },
    check: `text('p')`,
    is: 'home',
  },
  pinia: {
    js: `import { createApp } from 'vue'; import { createPinia } from 'pinia'; import App from './App.vue'
      createApp(App).use(createPinia()).mount('#app')`,
    vue: `<script setup>import { defineStore } from 'pinia'
      const store = defineStore('c', { state: () => ({ n: 2 }), getters: { twice: (s) => s.n * 2 } })()</script>
      <template><p>{{ store.twice }}</p></template>`,
    check: `text('p')`,
    is: '4',
  },
  vuetify: {
    js: `import { createApp } from 'vue'; import 'vuetify/styles'; import { createVuetify } from 'vuetify'
      import { VBtn } from 'vuetify/components'; import App from './App.vue'
      createApp(App).use(createVuetify({ components: { VBtn } })).mount('#app')`,
    vue: '<template><v-btn color="red">Go</v-btn></template>',
    check: `[style('button', 'background-color'), style('button', 'height')]`,
    is: ['rgb(244, 67, 54)', '36px'],
  },
  'element-plus': {
    js: `import { createApp } from 'vue'; import ElementPlus from 'element-plus'; import 'element-plus/dist/index.css'
      import App from './App.vue'; createApp(App).use(ElementPlus).mount('#app')`,
    vue: '<template><el-button type="primary">Go</el-button></template>',
    check: `style('button', 'background-color')`,
    is: 'rgb(64, 158, 255)',
  },
  'vue-i18n': {
    js: `import { createApp } from 'vue'; import { createI18n } from 'vue-i18n'; import App from './App.vue'
      createApp(App).use(createI18n({ locale: 'de', messages: { de: { hi: 'Hallo {name}' } } })).mount('#app')`,
    vue: `<template><p>{{ $t('hi', { name: 'Ada' }) }}</p></template>`,
    check: `text('p')`,
    is: 'Hallo Ada',
  },
  vuedraggable: {
    vue: `<script setup>import draggable from 'vuedraggable'</script>
      <template><draggable :list="[{ id: 'a' }, { id: 'b' }]" item-key="id">
        <template #item="{ element }"><p>{{ element.id }}</p></template>
      </draggable></template>`,
    check: `count('p[data-draggable]')`,
    is: 2,
  },
  svelte: {
    svelte: `<script>let n = $state(6)</script><p>{n * 7}</p><style>p { color: red }</style>`,
    check: `[text('p'), style('p', 'color')]`,
    is: ['42', 'rgb(255, 0, 0)'],
  },
  'bits-ui': {
    svelte: `<script>import { Switch } from 'bits-ui'</script><Switch.Root checked><Switch.Thumb /></Switch.Root>`,
    check: `find('[role=switch]').ariaChecked`,
    is: 'true',
  },
  'svelte-sonner': {
    svelte: `<script>import { onMount } from 'svelte'; import { Toaster, toast } from 'svelte-sonner'
      onMount(() => { toast('Saved', { duration: Infinity }) })</script><Toaster />`,
    check: `[text('[data-title]'), style('[data-sonner-toaster]', 'position')]`,
    is: ['Saved', 'fixed'],
  },
  lit: {
    ts: `import { html, LitElement } from 'lit'; import { customElement, property } from 'lit/decorators.js'
      @customElement('x-hi') export class Hi extends LitElement {
        @property() name = ''
        render() { return html\`Hi \${this.name}\` }
      }`,
    files: {
      '../tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "useDefineForClassFields": false } }',
    },
    html: '<x-hi name="Ada"></x-hi>',
    check: `find('x-hi').shadowRoot.textContent`,
    is: 'Hi Ada',
  },
  '@shoelace-style/shoelace': {
    js: `import '@shoelace-style/shoelace/dist/themes/light.css'
      import '@shoelace-style/shoelace/dist/components/button/button.js'`,
    html: '<sl-button>Go</sl-button>',
    check: `find('sl-button').shadowRoot.querySelector('button').offsetHeight`,
    is: 40,
  },
  '@material/web': {
    js: `import '@material/web/all.js'`,
    html: '<md-checkbox checked></md-checkbox>',
    check: `find('md-checkbox').shadowRoot.querySelector('input').checked`,
    is: true,
  },
  '@ionic/core': {
    js: `import { defineCustomElement } from '@ionic/core/components/ion-badge.js'
      import { initialize } from '@ionic/core/components'; initialize(); defineCustomElement()`,
    html: '<ion-badge>3</ion-badge>',
    check: `style('ion-badge', 'display')`,
    is: 'inline-block',
  },
  '@ionic/core, with its lazy loader': {
    js: `import { defineCustomElements } from '@ionic/core/loader'; defineCustomElements()`,
    html: '<ion-badge>3</ion-badge>',
    check: `style('ion-badge', 'display')`,
    is: 'inline-block',
  },
  preact: {
    js: `import { h, render } from 'preact'; import { useState } from 'preact/hooks'
      render(h(() => h('p', null, useState(42)[0])), app)`,
    check: `text('p')`,
    is: '42',
  },
  alpinejs: {
    js: `import Alpine from 'alpinejs'; Alpine.start()`,
    html: '<p x-data="{ n: 6 }" x-text="n * 7"></p>',
    check: `text('p')`,
    is: '42',
  },
  'htmx.org': {
    js: `import 'htmx.org'`,
    html: '<p hx-get="/" hx-trigger="load" hx-select="b"></p><b>fetched</b>',
    check: `text('p')`,
    is: 'fetched',
  },
  '@hotwired/stimulus': {
    js: `import { Application, Controller } from '@hotwired/stimulus'
      Application.start().register('hi', class extends Controller { connect() { this.element.append('Hi') } })`,
    html: '<p data-controller="hi"></p>',
    check: `text('p')`,
    is: 'Hi',
  },
  knockout: {
    js: `import ko from 'knockout'; ko.applyBindings({ n: ko.observable(42) }, app)`,
    html: '<p data-bind="text: n"></p>',
    check: `text('p')`,
    is: '42',
  },
  backbone: {
    js: `import Backbone from 'backbone'; new Backbone.View({ el: '#app' }).$el.text(new Backbone.Model({ n: 42 }).get('n'))`,
    check: `text('#app')`,
    is: '42',
  },
  angular: {
    js: `import angular from 'angular'; angular.bootstrap(app)`,
    html: '<p>{{ 6 * 7 }}</p>',
    check: `text('p')`,
    is: '42',
  },
  sweetalert2: {
    js: `import Swal from 'sweetalert2'; Swal.fire('Saved')`,
    check: `[text('.swal2-title'), style('.swal2-container', 'position')]`,
    is: ['Saved', 'fixed'],
  },
  'tippy.js': {
    js: `import tippy from 'tippy.js'; import 'tippy.js/dist/tippy.css'; tippy(app, { content: 'Tip' }).show()`,
    check: `[text('.tippy-box'), style('.tippy-box', 'background-color')]`,
    is: ['Tip', 'rgb(51, 51, 51)'],
  },
  dragula: {
    js: `import dragula from 'dragula'; const drake = dragula([app]); drake.start(app.firstChild); window.result = drake.dragging`,
    html: '<p>a</p>',
    is: true,
  },
  'tabulator-tables': {
    js: `import { TabulatorFull } from 'tabulator-tables'; import 'tabulator-tables/dist/css/tabulator.min.css'
      new TabulatorFull(app, { data: [{ name: 'Ada' }], autoColumns: true })`,
    check: `[text('.tabulator-cell'), style('#app', 'position')]`,
    is: ['Ada', 'relative'],
  },
})
