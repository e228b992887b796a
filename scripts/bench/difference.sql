-- Of two N-Triples files: how many triples the first has, how many of those the second lacks, and the reverse.
WITH lines AS (
    SELECT line, string_split(line, ' ') AS word, filename = $files[1] AS first
    FROM read_csv(
        $files, columns = {'line': 'VARCHAR'}, filename = true,
        auto_detect = false, header = false, delim = chr(1), quote = '', escape = ''
    )
),
triples AS (
    SELECT bool_or(first) AS in_first, bool_or(NOT first) AS in_second
    FROM lines
    WHERE starts_with(line, $own)
        AND NOT starts_with(word[3], $built_in)
        AND NOT starts_with(word[3], '_:')
        AND NOT (word[2] = $same AND word[1] = word[3])
    GROUP BY md5_number(line)
)
SELECT count(*) FILTER (in_first), count(*) FILTER (NOT in_second), count(*) FILTER (NOT in_first)
FROM triples
