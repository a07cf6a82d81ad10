id: barneswall_qt_link_display
label: QT GUI Link Display
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: ''
-   id: symbol_rate
    label: Symbol rate
    dtype: real
    default: '250e3'
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: stats

asserts:
- ${ barneswall.grc.accepts(barneswall_link_display.check, symbol_rate=symbol_rate) }

templates:
    imports: |-
        from gnuradio import barneswall
        from gnuradio.barneswall.qt import link_display as barneswall_link_display
    make: |-
        <% win = 'self._%s_win' % id %>\
        barneswall_link_display.link_display(${symbol_rate}, ${title})
        ${win} = self.${id}.widget
        ${gui_hint() % win}

documentation: |-
    Plots the last 30 seconds of a Reliable Link's stats, for the direction in which that end sends: the rate that it chose, what it delivered, and Shannon's capacity at the SNR that the other end measures.

    Symbol rate: the sample rate over the samples a symbol. It turns bytes a second into bits a symbol.

file_format: 1
