package dev.keyspace.corpus.outages;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicInteger;

/** An HTTP server on loopback that gives every request the reply that the test has chosen. */
final class Bank implements AutoCloseable {
    private static final String HOST = "127.0.0.1";

    private final HttpServer server = HttpServer.create(new InetSocketAddress(HOST, 0), 0);
    private final AtomicInteger requests = new AtomicInteger();
    private volatile Reply reply;

    /** It is bound and does not listen, so its port refuses connections and no other process can take it. */
    private final Socket closedPort = new Socket();

    /** What the server does with a request. */
    interface Reply {
        /** Leaves the connection open and sends nothing. */
        Reply SILENCE = exchange -> {};

        void send(HttpExchange exchange) throws IOException;

        static Reply of(int status, String text) {
            return exchange -> {
                byte[] body = text.getBytes(StandardCharsets.UTF_8);
                exchange.getResponseHeaders().add("Content-Type", contentType(exchange));
                exchange.getResponseHeaders().add("Connection", "close");
                exchange.sendResponseHeaders(status, body.length);
                exchange.getResponseBody().write(body);
                exchange.close();
            };
        }

        /** A number is the same in JSON and in plain text, and Jersey reads only the latter without a further library. */
        private static String contentType(HttpExchange exchange) {
            return "text/plain".equals(exchange.getRequestHeaders().getFirst("Accept"))
                    ? "text/plain"
                    : "application/json";
        }

        default Reply withHeader(String name, String value) {
            return exchange -> {
                exchange.getResponseHeaders().add(name, value);
                send(exchange);
            };
        }
    }

    Bank() throws IOException {
        closedPort.bind(new InetSocketAddress(HOST, 0));
        server.createContext("/", exchange -> {
            exchange.getRequestBody().readAllBytes();
            requests.incrementAndGet();
            reply.send(exchange);
        });
        server.start();
    }

    void answerWith(Reply next) {
        reply = next;
    }

    int requests() {
        return requests.get();
    }

    URI address() {
        return URI.create("http://" + HOST + ":" + server.getAddress().getPort());
    }

    URI refusingAddress() {
        return URI.create("http://" + HOST + ":" + closedPort.getLocalPort());
    }

    @Override
    public void close() throws IOException {
        server.stop(0);
        closedPort.close();
    }
}
