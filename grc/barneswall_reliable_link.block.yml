id: barneswall_reliable_link
label: BW Reliable Link
category: '[Barnes-Wall]'
flags: [python]

parameters:
-   id: link_name
    label: Link name
    dtype: string
    default: ''
    hide: ${ 'none' if link_name else 'part' }
-   id: queue_bytes
    label: Queue (bytes)
    dtype: int
    default: '4194304'
    hide: part

inputs:
-   domain: message
    id: send
    optional: true
-   domain: message
    id: rx

outputs:
-   domain: message
    id: tx
-   domain: message
    id: received
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ barneswall.grc.accepts(barneswall.link.endpoint.check_settings, link_name=link_name, queue_bytes=queue_bytes) }

templates:
    imports: from gnuradio import barneswall
    make: barneswall.reliable_link(link_name=${link_name}, queue_bytes=${queue_bytes})

documentation: |-
    One end of a two-way link. PDUs on "send" come out of the other end's "received" once, whole and in order. It sends lost bursts again, and finds its own rate.

    Connect "tx" to a BW Packet Transmitter, and "rx" from a BW Packet Receiver's "pdus". Both ends send at once, so radios need two frequencies. Nothing is encrypted or authenticated.

    Link name: only ends with the same name hear each other. Give each link in a room its own.
    Queue: a PDU that finds this much waiting is dropped and counted. So are IP packets that wait too long, as in a router.
    "stats" gives the rate, the SNR, the round trip and the counts four times a second, for a QT GUI Link Display.

file_format: 1
