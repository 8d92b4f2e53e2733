"""The settings that made each shipped player, as files for ``interdict train --config``."""
