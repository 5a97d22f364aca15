package dev.keyspace.benchmarks.replay;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.file.Path;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;

/**
 * A file of text, perhaps compressed, that can be read more than once.
 *
 * @param charset applies if there is no byte-order mark. Bytes that do not fit it are an error, since replacing them
 *     would make different keys equal.
 */
record TextFile(Path path, Charset charset) {
    BufferedReader open() throws IOException {
        BOMInputStream in = BOMInputStream.builder()
                .setInputStream(TraceFiles.open(path))
                .setByteOrderMarks(ByteOrderMark.UTF_8, ByteOrderMark.UTF_16LE, ByteOrderMark.UTF_16BE)
                .get();
        return new BufferedReader(
                in.hasBOM()
                        ? new InputStreamReader(in, in.getBOMCharsetName())
                        : new InputStreamReader(in, charset.newDecoder()));
    }
}
