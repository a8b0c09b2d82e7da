-- The source of weather.lpb, which the crate's first page runs.
scalars rational
data Weather = Sun | Rain
def main today = case today of { Sun -> 3/4 * Sun || 1/4 * Rain | Rain -> Rain }
