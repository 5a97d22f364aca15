package dev.keyspace.redis;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Stands between one node and the test's Redis, where it can cut connections, or hold back, slow down or change what they carry. */
public final class Relay implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final int target;

    public final AtomicInteger held = new AtomicInteger();
    private volatile Predicate<String> holding = reply -> false;
    private volatile CompletableFuture<Void> released = new CompletableFuture<>();
    private volatile boolean refusing;
    private volatile Predicate<String> holdingRequests = request -> false;
    private volatile UnaryOperator<String> rewriting = UnaryOperator.identity();
    private volatile long delayMillis;
    private volatile long bytesPerMilli = Long.MAX_VALUE;

    public Relay(int target) throws IOException {
        this.target = target;
        threads.submit(() -> {
            while (true) {
                accept(listener.accept());
            }
        });
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** Stalls each connection at its first reply that matches. */
    public void hold(Predicate<String> replies) {
        released = new CompletableFuture<>();
        holding = replies;
    }

    /** Stalls each connection at its first request that matches. It arrives after {@link #mend}, even if the node has left. */
    public void holdRequests(Predicate<String> requests) {
        released = new CompletableFuture<>();
        holdingRequests = requests;
    }

    public void letNewRequestsPass() {
        holdingRequests = request -> false;
    }

    /** Makes the server report an id that consists of this character. */
    public Relay reportingId(char digit) {
        rewriting = reply -> reply.replaceAll(
                "run_id:\\w{40}", "run_id:" + String.valueOf(digit).repeat(40));
        return this;
    }

    public void delayReplies(long millis) {
        delayMillis = millis;
    }

    public void limitTo(long bytesPerSecond) {
        bytesPerMilli = bytesPerSecond / 1_000;
    }

    public void cut() throws IOException {
        refusing = true;
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    public void mend() {
        refusing = false;
        holding = reply -> false;
        letNewRequestsPass();
        delayMillis = 0;
        released.complete(null);
    }

    private void accept(Socket node) throws IOException {
        try {
            if (refusing) {
                throw new ConnectException();
            }
            Socket redis = new Socket(Server.HOST, target);
            sockets.addAll(List.of(node, redis));
            threads.submit(() -> copy(node, redis, false));
            threads.submit(() -> copy(redis, node, true));
        } catch (ConnectException down) {
            node.close();
        }
    }

    private Void copy(Socket from, Socket to, boolean replies) throws Exception {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            for (int length = from.getInputStream().read(buffer);
                    length > 0;
                    length = from.getInputStream().read(buffer)) {
                String text = new String(buffer, 0, length, StandardCharsets.ISO_8859_1);
                if ((replies ? holding : holdingRequests).test(text)) {
                    held.incrementAndGet();
                    released.get();
                }
                Thread.sleep(length / bytesPerMilli + (replies ? delayMillis : 0));
                to.getOutputStream().write(rewriting.apply(text).getBytes(StandardCharsets.ISO_8859_1));
            }
            return null;
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
        threads.shutdownNow();
    }
}
