id: barneswall_qt_error_curve
label: QT GUI Error Curve
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: labels
    label: Curve names
    dtype: raw
    default: '['''']'
-   id: rate
    label: Rate
    dtype: string
    default: 'cer'
    options: [cer, ber]
    option_labels: [Codeword errors, Bit errors]
-   id: bounds
    label: Bounds
    dtype: raw
    default: 'None'
    hide: part
-   id: low_db
    label: Lowest Es/N0
    dtype: real
    default: '8'
-   id: high_db
    label: Highest Es/N0
    dtype: real
    default: '18'
-   id: lowest_rate
    label: Lowest rate
    dtype: real
    default: '1e-6'
    hide: part
-   id: sweep
    label: Sweep
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [When the button is pressed, At the start]
    hide: part
-   id: snr_variable
    label: Variable to sweep
    dtype: raw
    default: "'esn0_db'"
    hide: part
-   id: step_db
    label: Sweep step (dB)
    dtype: real
    default: '0.5'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: stats
    domain: message
    id: stats
    multiplicity: ${ len(labels) }

asserts:
- ${ barneswall.grc.require(isinstance(snr_variable, str), "Variable to sweep must be a variable's ID in quotes") }
- ${ barneswall.grc.require(isinstance(labels, (list, tuple)), "Curve names must be a list") }
- ${ barneswall.grc.accepts(barneswall_qt.curve.checked, codes=code, labels=labels, rate=rate, bounds=bounds, low_db=low_db, high_db=high_db, lowest_rate=lowest_rate, step_db=step_db) }

templates:
    imports: |-
        from gnuradio import barneswall
        from gnuradio.barneswall import qt as barneswall_qt
    make: |-
        <% win = 'self._%s_win' % id %>\
        barneswall_qt.error_curve(${code}, ${labels}, rate=${rate}, bounds=${bounds}, low_db=${low_db}, high_db=${high_db}, lowest_rate=${lowest_rate}, flowgraph=self, snr_variable=${snr_variable}, step_db=${step_db}, sweep=${sweep})
        ${win} = self.${id}.widget
        ${gui_hint() % win}
    callbacks:
    - barneswall.grc.set_or_warn(self.${id}.set_labels, ${labels})

documentation: |-
    Draws measured error rates against Es/N0, live, over the code's bounds. Each SNR that you visit leaves a point with its confidence interval; coming back adds to it. A point with no errors is drawn as an upper bound. Sweep steps through the SNRs by itself, Clear forgets the points, and Save writes the picture, or a CSV table that 'barneswall plot' can draw.

    Connect the "stats" port of one BER Sink for each curve name. The SNR is that of the flowgraph's AWGN or Fading Channel. If there are several SNRs, or to start the sinks afresh at each, set the channel's SNR tag and each sink's reset tag to the same key.

    Code: one for all the curves, or a list with one for each.
    Curve names: an empty one is the code's name. They may depend on a chooser. Give that chooser to the sink as "Reset on change of", and each choice gets a curve of its own.
    Variable to sweep: its ID, in quotes. If there is no such variable, the channels are set directly.
    Bounds: None for the usual ones, or a list with any of 'sphere-upper', 'sphere-lower', 'effective-noise', 'normal', 'uncoded' and 'capacity'. Bit errors have only the last two.

file_format: 1
