"""The block of START that tells a device which channels are not EEG."""

from collections.abc import Sequence

from cortexity.base._channels import Channel
from cortexity.base._summaries import some
from cortexity.link._messages import Config, Identity
from cortexity.native import lib
from cortexity.settings._settings import not_eeg_notice

_MASK_BYTES = 4


def with_kinds(
    config: Config, identity: Identity, channels: Sequence[Channel], notices: list[str]
) -> Config:
    others = [number for number, channel in enumerate(channels) if not channel.is_eeg]
    if not others:
        return config
    labels = [channels[number].label for number in others]
    if not identity._takes(lib.CX_TAG_NOT_EEG):
        notices.append(f"{identity.name} takes all channels for EEG; leave out {some(labels)}")
        return config
    notices.append(not_eeg_notice(labels))
    mask = sum(1 << number for number in others)
    return config.with_block(lib.CX_TAG_NOT_EEG, mask.to_bytes(_MASK_BYTES, "little"))


def is_eeg(config: Config, channel: int) -> bool:
    block = config.tagged(lib.CX_TAG_NOT_EEG)
    return len(block) < _MASK_BYTES or not int.from_bytes(block, "little") >> channel & 1
