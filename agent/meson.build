bundles += {'agent': files('main.ts')}
