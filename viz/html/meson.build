sources += files('html.c', 'stack_html.c')
assets += {'page_style': files('page.css')}
