<?php

// LibreNMS would record an absent temperature as 0 C. It applies user_func last, and a null from
// that leaves a gap in the graph.
if (! is_numeric($sensor_value)) {
    $sensor['user_func'] = fn () => null;
}
