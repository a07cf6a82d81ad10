id: barneswall_qt_share_histogram
label: QT GUI Share Histogram
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: ''
-   id: labels
    label: Input names
    dtype: raw
    default: '[''Input'']'
-   id: edges
    label: Bin edges
    dtype: raw
    default: 'None'
    hide: part
-   id: x_label
    label: Axis label
    dtype: string
    default: ''
    hide: part
-   id: note
    label: Legend gives
    dtype: string
    default: mean
    options: [mean, negative, peak]
    option_labels: [The mean, The share below zero, The largest magnitude]
    hide: part
-   id: size
    label: Values kept
    dtype: int
    default: '20000'
    hide: part
-   id: top
    label: Highest share
    dtype: raw
    default: 'None'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: stream
    dtype: float
    multiplicity: ${ len(labels) }

asserts:
- ${ barneswall.grc.require(isinstance(labels, (list, tuple)), "Input names must be a list") }
- ${ barneswall.grc.accepts(barneswall_qt.histogram.check, labels=labels, edges=edges, note=note, size=size, top=top) }

templates:
    imports: |-
        from gnuradio import barneswall
        from gnuradio.barneswall import qt as barneswall_qt
    make: |-
        <% win = 'self._%s_win' % id %>\
        barneswall_qt.share_histogram(${labels}, ${edges}, title=${title}, x_label=${x_label}, note=${note}, size=${size}, top=${top})
        ${win} = self.${id}.widget
        ${gui_hint() % win}

documentation: |-
    Shows what share of each input's latest values falls in each bin. No value is left out: those beyond the edges go in the end bins.

    Bin edges: a rising list. With None the values are counts, such as the decoder's attempts, and the bins are 1, 2, 3 to 4, 5 to 8 and so on.
    Highest share: None follows the data. A number, such as 0.25, gives two histograms the same scale.

file_format: 1
