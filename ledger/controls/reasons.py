"""Why a booking needs a second pair of eyes, and which reasons call for a supervisor's."""

REVERSAL, MANUAL_ENTRY, SHORT_SALE, LARGE = "reversal", "manual correspondence", "short sale", "large operation"
CORRECTION = "correction"
FOR_SUPERVISORS = frozenset({MANUAL_ENTRY, SHORT_SALE})
LOOSENING, EXPLANATION, IDENTITY = "loosened control", "large break", "change of a client"
