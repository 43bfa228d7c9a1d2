sources += files('html.c')
assets += {'page_style': files('page.css')}
