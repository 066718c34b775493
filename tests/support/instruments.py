"""The smallest files that Neo and bioread take, written from the formats' layouts.

Each holds `counts`, which is two channels of int16 at 1000 Hz. Each function returns the file to
name and the size of a count in µV.
"""

import json
import struct

import numpy as np


def _record(layout, **fields):
    record = np.zeros(1, layout)
    for name, value in fields.items():
        record[name] = value
    return record.tobytes()


def _pascal(text):
    return bytes([len(text)]) + text.encode()


def spike2(folder, counts, pause=0):
    """In two halves, `pause` samples apart."""
    from neo.rawio import spike2rawio as layouts

    head = _record(
        layouts.headerDescription, system_id=6, us_per_time=1, channels=3, dtime_base=1e-6
    )
    head, body, half = head.ljust(512, b"\0"), b"", counts.shape[1] // 2
    for number, values in enumerate(counts):
        head += _record(
            layouts.channelHeaderDesciption1,
            firstblock=1024 + len(body),
            blocks=2,
            l_chan_dvd=1000,
            title=_pascal(f"EEG{number}"),
            kind=1,
        )
        head += struct.pack("<ff6sh", 0.8, 0, _pascal("mV"), 0)
        for first, part in ((0, values[:half]), (half + pause, values[half:])):
            body += _record(
                layouts.blockHeaderDesciption,
                succ_block=1024 + len(body) + 20 + part.nbytes,
                start_time=1000 * first + 500 * number,  # the ADC takes them in turn
                end_time=1000 * (first + half - 1) + 500 * number,
                items=half,
            )
            body += part.tobytes()
    own = {"firstblock": 1024 + len(body), "blocks": 1, "title": _pascal("Stim"), "kind": 3}
    head += _record(layouts.channelHeaderDesciption1, **own)
    body += _record(layouts.blockHeaderDesciption, items=1) + struct.pack("<i", 500_000)
    (folder / "a.smr").write_bytes(head.ljust(1024, b"\0") + body)
    return folder / "a.smr", 800 / 6553.6


def intan(folder, counts):
    def text(words):
        return struct.pack("<I", 2 * len(words)) + words.encode("utf-16-le")

    data = struct.pack("<Ihhfh6fhff", 0xC6912702, 1, 3, 1000, 0, *[1] * 6, 0, 0, 0) + text("") * 3
    data += struct.pack("<3h", 0, 0, 1) + text("Port A") + text("A") + struct.pack("<3h", 1, 2, 2)
    for n in range(2):
        data += text(f"A-00{n}") * 2 + struct.pack("<10h2f", n, n, 0, 1, n, *[0] * 7)
    for first in range(0, counts.shape[1], 60):
        data += np.arange(first, first + 60, dtype="<i4").tobytes()
        data += (counts[:, first : first + 60].astype(int) + 32768).astype("<u2").tobytes()
    (folder / "a.rhd").write_bytes(data)
    return folder / "a.rhd", 0.195


def open_ephys(folder, counts):
    recording = folder / "Record Node 101/experiment1/recording1"
    (stream := recording / "continuous/Rhythm-100.0").mkdir(parents=True)
    counts.T.tofile(stream / "continuous.dat")
    np.save(stream / "sample_numbers.npy", 5000 + np.arange(counts.shape[1]))
    np.save(stream / "timestamps.npy", 5 + np.arange(counts.shape[1]) / 1000)
    channels = [{"channel_name": f"CH{n}", "bit_volts": 0.195, "units": "uV"} for n in (1, 2)]
    about = {"folder_name": "Rhythm-100.0/", "sample_rate": 1000, "num_channels": 2}
    structure = {"GUI version": "0.6.0", "continuous": [about | {"channels": channels}]}
    (recording / "structure.oebin").write_text(json.dumps(structure | {"events": [], "spikes": []}))
    return folder, 0.195


def old_open_ephys(folder, counts):
    """It holds whole records of 1024 samples."""
    record = [
        ("time", "<i8"),
        ("count", "<u2"),
        ("number", "<u2"),
        ("samples", ">i2", 1024),
        ("end", "u1", 10),
    ]
    for n, values in enumerate(counts, 1):
        fields = {"channel": f"'CH{n}'", "sampleRate": 1000, "bitVolts": 0.195, "version": 0.4}
        fields |= {"date_created": "'9-Mar-2024 221500'", "format": "'Open Ephys Data Format'"}
        head = "".join(f"header.{name} = {value};\n" for name, value in fields.items()).ljust(1024)
        data = head.encode() + _record(record, count=1024, samples=values[:1024])
        (folder / f"100_CH{n}.continuous").write_bytes(data)
    return folder, 0.195


def plexon(folder, counts):
    from neo.rawio import plexonrawio as layouts

    data = _record(
        layouts.GlobalHeader,
        **{"MagicNumber": 0x58454C50, "Version": 105, "ADFrequency": 40000, "NumSlowChannels": 2},
        BitsPerSpikeSample=12,
        **{"Year": 2024, "Month": 3, "Day": 9, "BitsPerSlowSample": 16, "SlowMaxMagnitudeMV": 5000},
    )
    for n in range(2):
        own = {"Name": f"FP0{n + 1}", "Channel": n, "ADFreq": 1000, "Gain": 1, "PreampGain": 1000}
        data += _record(layouts.SlowChannelHeader, **own, Enabled=1)
    for n, values in enumerate(counts):
        sizes = {"NumberOfWaveforms": 1, "NumberOfWordsInWaveform": len(values)}
        data += _record(layouts.DataBlockHeader, Type=5, Channel=n, **sizes) + values.tobytes()
    (folder / "a.plx").write_bytes(data)
    return folder / "a.plx", 5000 / 32768


def blackrock(folder, counts):
    head = (
        b"NEURALCD",
        2,
        3,
        314 + 2 * 66,
        b"1 kS/s",
        b"",
        30,
        30000,
        2024,
        3,
        6,
        9,
        0,
        0,
        0,
        0,
        2,
    )
    data = struct.pack("<8s2BI16s256s2I8HI", *head)
    for n in (1, 2):
        own = (b"CC", n, b"elec%d" % n, 1, n, -32764, 32764, -8191, 8191, b"uV", *[0] * 6)
        data += struct.pack("<2sH16s2B4h16s2IH2IH", *own)
    data += struct.pack("<B2I", 1, 0, counts.shape[1]) + counts.T.tobytes()
    (folder / "a.ns2").write_bytes(data)
    return folder / "a.ns2", 0.25


def tdt(folder, counts):
    from neo.rawio import tdtrawio as layouts

    store = {"StoreName": "EEG1", "HeadName": "x", "Enabled": 1, "CircType": 0, "NumChan": 2}
    store |= {"StrobeMode": 0, "TankEvType": 33025, "NumPoints": counts.shape[1], "DataFormat": 2}
    fields = (f"NAME={k};TYPE=L;VALUE={v};\n" for k, v in (store | {"SampleFreq": 1000}).items())
    (folder / "a.Tbk").write_text("".join(fields) + "[STOREHDRITEM][USERNOTEDELIMITER]")
    events = [{}, {"evname": b"\1", "timestamp": 1.7e9}]
    for n in range(2):
        events.append({"evtype": 33025, "evname": "EEG1", "channel": n + 1, "timestamp": 1.7e9})
        events[-1] |= {"offset": n * counts[0].nbytes, "dataformat": 2, "frequency": 1000}
    events.append({"evname": b"\2", "timestamp": 1.7e9 + 2})
    (folder / "a.tsq").write_bytes(b"".join(_record(layouts.tsq_dtype, **e) for e in events))
    (folder / "a.tev").write_bytes(counts.tobytes())
    (folder / "a.tdx").touch()
    return folder, 1  # it has no unit


def acqknowledge(folder, counts):
    data = struct.pack("<hIi3hd", 0, 38, 4000, 2, 0, 0, 1.0).ljust(4000, b"\0")
    for n in range(2):
        own = (256, n, b"EEG%d" % n, b"", 0, 0, 1, b"mV", counts.shape[1], 0.002, 0, n)
        data += struct.pack("<ih40s4shdd20siddh", *own).ljust(256, b"\0")
    data += struct.pack("<6h", 4, 0, 2, 2, 2, 2) + counts.T.tobytes()
    data += (
        struct.pack("<2ii4h5s", 17, 1, 500, 0, 0, 0, 4, b"drug") + b"\x44\x33\x22\x11" + bytes(6)
    )
    (folder / "a.acq").write_bytes(data)
    return folder / "a.acq", 2
