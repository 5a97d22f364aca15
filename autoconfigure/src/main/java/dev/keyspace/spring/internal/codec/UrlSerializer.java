package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import org.jspecify.annotations.Nullable;

/**
 * Copies a URL as its text. Hashing or comparing a URL looks up its host, and only reading a value shows whether that
 * does so: a set may hold an object with a URL that its {@code hashCode} ignores. So a value is first read with inert
 * URLs, which throw instead, and only then with real ones.
 */
final class UrlSerializer extends Serializer<URL> {
    private static final URLStreamHandler INERT = new URLStreamHandler() {
        @Override
        protected int hashCode(URL url) {
            throw lookupRefused();
        }

        @Override
        protected boolean equals(URL one, URL other) {
            throw lookupRefused();
        }

        @Override
        protected URLConnection openConnection(URL url) {
            throw lookupRefused();
        }
    };

    private boolean seen;
    private boolean real;

    private static IllegalArgumentException lookupRefused() {
        return new IllegalArgumentException("reading it would look up the host of a java.net.URL, as a set or"
                + " a map's key does. Use a java.net.URI there");
    }

    /** Whether the value just written or read holds a URL. */
    boolean hasSeenUrl() {
        return seen;
    }

    /** Lasts until the next reset. */
    void readRealUrls() {
        real = true;
    }

    void reset() {
        seen = false;
        real = false;
    }

    @Override
    public void write(Kryo kryo, Output out, URL url) {
        seen = true;
        String text = url.toExternalForm();
        URL copy = parse(text, null);
        if (!copy.toExternalForm().equals(text) || !copy.getFile().equals(url.getFile())) {
            throw new IllegalArgumentException("a java.net.URL is not well formed");
        }
        out.writeString(text);
    }

    @Override
    public URL read(Kryo kryo, Input in, Class<? extends URL> type) {
        seen = true;
        return parse(in.readString(), real ? null : INERT);
    }

    /** Without a handler, the URL gets that of its protocol. */
    private static URL parse(String text, @Nullable URLStreamHandler handler) {
        try {
            return new URL(null, text, handler);
        } catch (MalformedURLException e) {
            throw new IllegalArgumentException("a java.net.URL is not well formed, or its protocol is unknown", e);
        }
    }
}
