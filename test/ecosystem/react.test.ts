import { judge } from './support/judge.ts'

judge({
  react: {
    jsx: `import { useEffect, useState } from 'react'
      function Counter() { const [n, set] = useState(0); useEffect(() => set(7), []); return <p>{n}</p> }
      createRoot(app).render(<Counter />)`,
    check: `text('p')`,
    is: '7',
  },
  '@mui/material': {
    jsx: `import Button from '@mui/material/Button'
      createRoot(app).render(<Button variant="contained">Go</Button>)`,
    check: `style('button', 'background-color')`,
    is: 'rgb(25, 118, 210)',
  },
  antd: {
    jsx: `import { Button, DatePicker } from 'antd'
      createRoot(app).render(<><Button type="primary">Go</Button><DatePicker /></>)`,
    check: `[style('button', 'background-color'), find('input').placeholder]`,
    is: ['rgb(22, 119, 255)', 'Select date'],
  },
  'react-bootstrap': {
    jsx: `import { Alert } from 'react-bootstrap'; import 'bootstrap/dist/css/bootstrap.min.css'
      createRoot(app).render(<Alert variant="danger">No</Alert>)`,
    check: `style('[role=alert]', 'background-color')`,
    is: 'rgb(248, 215, 218)',
  },
  '@mantine/core': {
    jsx: `import { Button, MantineProvider } from '@mantine/core'; import '@mantine/core/styles.css'
      createRoot(app).render(<MantineProvider><Button>Go</Button></MantineProvider>)`,
    check: `style('button', 'background-color')`,
    is: 'rgb(34, 139, 230)',
  },
  '@radix-ui/react-dialog': {
    jsx: `import * as Dialog from '@radix-ui/react-dialog'
      createRoot(app).render(<Dialog.Root open><Dialog.Portal><Dialog.Content>
        <Dialog.Title>Sure?</Dialog.Title><Dialog.Description />
      </Dialog.Content></Dialog.Portal></Dialog.Root>)`,
    check: `text('body > [role=dialog] h2')`,
    is: 'Sure?',
  },
  'styled-components': {
    jsx: `import styled from 'styled-components'
      const Title = styled.h1({ color: 'red' })
      createRoot(app).render(<Title>Hi</Title>)`,
    check: `style('h1', 'color')`,
    is: 'rgb(255, 0, 0)',
  },
  'framer-motion': {
    jsx: `import { motion } from 'framer-motion'
      createRoot(app).render(<motion.p animate={{ x: 100 }} transition={{ duration: 0.05 }} />)`,
    check: `style('p', 'transform')`,
    is: 'matrix(1, 0, 0, 1, 100, 0)',
  },
  'react-router': {
    jsx: `import { createBrowserRouter, useLoaderData } from 'react-router'; import { RouterProvider } from 'react-router/dom'
      const router = createBrowserRouter([{ path: '/', loader: () => 'home', Component: () => <p>{useLoaderData()}</p> }])
      createRoot(app).render(<RouterProvider router={router} />)`,
    check: `text('p')`,
    is: 'home',
  },
  '@tanstack/react-query': {
    jsx: `import { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query'
      const Answer = () => <p>{useQuery({ queryKey: ['a'], queryFn: async () => 42 }).data}</p>
      createRoot(app).render(<QueryClientProvider client={new QueryClient()}><Answer /></QueryClientProvider>)`,
    check: `text('p')`,
    is: '42',
  },
  '@reduxjs/toolkit': {
    js: `import { configureStore, createSlice } from '@reduxjs/toolkit'
      const { reducer, actions } = createSlice({ name: 'c', initialState: { n: 1 }, reducers: { add(s) { s.n++ } } })
      const store = configureStore({ reducer }); store.dispatch(actions.add()); window.result = store.getState()`,
    is: { n: 2 },
  },
  'react-select': {
    jsx: `import Select from 'react-select'
      createRoot(app).render(<Select menuIsOpen options={[{ value: 1, label: 'One' }]} />)`,
    check: `text('[role=option]')`,
    is: 'One',
  },
  'react-toastify': {
    jsx: `import { ToastContainer, toast } from 'react-toastify'
      createRoot(app).render(<ToastContainer />); toast('Saved', { autoClose: false })`,
    check: `[text('.Toastify__toast'), style('.Toastify__toast-container', 'position')]`,
    is: ['Saved', 'fixed'],
  },
  'react-virtualized': {
    jsx: `import 'react-virtualized/styles.css'; import { Column, Table } from 'react-virtualized'
      createRoot(app).render(<Table width={200} height={90} headerHeight={20} rowHeight={20} rowCount={1000}
        rowGetter={({ index }) => ({ n: 'row ' + index })}><Column label="n" dataKey="n" width={99} /></Table>)`,
    check: `[text('[role=gridcell]'), style('.ReactVirtualized__Table__headerRow', 'text-transform')]`,
    is: ['row 0', 'uppercase'],
  },
  'react-markdown': {
    jsx: `import Markdown from 'react-markdown'; createRoot(app).render(<Markdown># A *b* &amp;copy;</Markdown>)`,
    check: `find('h1').innerHTML`,
    is: 'A <em>b</em> ©',
  },
  'react-draggable': {
    jsx: `import { createRef } from 'react'; import Draggable from 'react-draggable'
      const ref = createRef()
      createRoot(app).render(<Draggable nodeRef={ref} onStart={() => { window.result = 'dragging' }}><p ref={ref} /></Draggable>)`,
    check: `find('p').dispatchEvent(new MouseEvent('mousedown', { bubbles: true })), window.result`,
    is: 'dragging',
  },
})
