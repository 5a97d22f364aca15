package dev.keyspace.spring.internal.codec;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;

/**
 * Views that are written as a {@code LinkedHashSet} or a {@code LinkedHashMap} would be. Filling a real one would take
 * memory before the size is checked, and would hash the keys, which for a URL looks up its host.
 */
final class Uncopied {
    private Uncopied() {}

    static final class AsSet<E> extends AbstractSet<E> {
        private final Set<E> set;

        AsSet(Set<E> set) {
            this.set = set;
        }

        @Override
        public Iterator<E> iterator() {
            return set.iterator();
        }

        @Override
        public int size() {
            return set.size();
        }
    }

    static final class AsMap<K, V> extends AbstractMap<K, V> {
        private final Map<K, V> map;

        AsMap(Map<K, V> map) {
            this.map = map;
        }

        @Override
        public Set<Entry<K, V>> entrySet() {
            return map.entrySet();
        }
    }
}
