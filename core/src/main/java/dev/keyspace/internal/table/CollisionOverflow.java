package dev.keyspace.internal.table;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a segment whose hash code too many others share. Strings and longs, whose collisions anyone can
 * construct, are hashed again with a secret seed; other comparable keys get the map's search trees.
 */
final class CollisionOverflow {
    private final long seed;
    private final ConcurrentHashMap<Object, Node> byKey = new ConcurrentHashMap<>();
    private final IdentityHashMap<Entry, Node> byEntry = new IdentityHashMap<>();
    private @Nullable Node[] nodes = new Node[4];
    private int size;

    private static final class Node {
        final Object mapKey;
        volatile @Nullable Entry entry;
        int index;

        Node(Object mapKey, Entry entry, int index) {
            this.mapKey = mapKey;
            this.entry = entry;
            this.index = index;
        }
    }

    CollisionOverflow(long seed) {
        this.seed = seed;
    }

    int size() {
        return size;
    }

    @Nullable
    Entry get(int index) {
        @Nullable Node[] array = nodes;
        Node node = index < array.length ? array[index] : null;
        return node == null ? null : node.entry;
    }

    @Nullable
    Entry find(Object key, int hash) {
        Node node = byKey.get(mapKey(key));
        Entry entry = node == null ? null : node.entry;
        return entry != null && entry.hash() == hash ? entry : null;
    }

    void add(Entry entry) {
        if (size == nodes.length) {
            nodes = Arrays.copyOf(nodes, size * 2);
        }
        Node node = new Node(mapKey(entry.key()), entry, size);
        byKey.put(node.mapKey, node);
        byEntry.put(entry, node);
        nodes[size++] = node;
    }

    void replace(Entry old, Entry entry) {
        Node node = requireNonNull(byEntry.remove(old));
        byEntry.put(entry, node);
        node.entry = entry;
    }

    /** Returns how many entries remain. */
    int remove(Entry entry) {
        Node node = requireNonNull(byEntry.get(entry));
        byKey.remove(node.mapKey, node);
        // The map cannot find a key that was changed after the put, so the node may stay in it.
        node.entry = null;
        byEntry.remove(entry);
        Node last = requireNonNull(nodes[--size]);
        last.index = node.index;
        nodes[node.index] = last;
        nodes[size] = null;
        return size;
    }

    private Object mapKey(Object key) {
        if (key instanceof String text) {
            long hash = seed;
            for (int i = 0; i < text.length(); i++) {
                hash = (hash ^ text.charAt(i)) * 0x9E37_79B9_7F4A_7C15L;
                hash ^= hash >>> 29;
            }
            return new HashedKey(key, Long.hashCode(hash));
        }
        return key instanceof Long number ? new HashedKey(key, Long.hashCode(Table.mix(number ^ seed))) : key;
    }
}
