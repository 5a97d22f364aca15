package dev.keyspace.internal.memory.sizing;

import org.jspecify.annotations.Nullable;

/**
 * Sizes the values of one cache. If its large ones prove to be trees, which reach no object twice, it no longer
 * remembers the objects that it has met. That takes half of a large walk, mostly for their first identity hashes.
 *
 * <p>Every object is still visited, so a value is never charged too little. One that is no tree after all is charged
 * too much, up to twice the largest value that was proved lately, until it is measured again. Threads race on the fields,
 * which at worst changes how one value is sized.
 */
public final class TreeSizer {
    /** A smaller value is walked without identity hashes anyway. */
    private static final int LARGE = 2 << 10;

    /** One large value in this many is sized both ways. */
    private static final int CHECKED = 32;

    private static final int PROOFS = 8;

    /** A value counts as a tree if what it reaches twice is at most one part in so many. */
    private static final int TOLERANCE = 50;

    private final DeepSizer sizer;
    private int proofs;
    private long largestProved;

    public TreeSizer(DeepSizer sizer) {
        this.sizer = sizer;
    }

    /** Like {@link DeepSizer#sizeOf}. The random bits of {@code lot} decide whether the value is checked. */
    public long sizeOf(Object key, @Nullable Object value, long limit, int lot) {
        boolean checked = (lot & (CHECKED - 1)) == 0;
        if (proofs >= PROOFS && !checked) {
            long most = Math.min(limit, 2 * largestProved);
            long bytes = sizer.sizeAsTree(key, value, most);
            if (bytes >= 0 && bytes <= most) {
                return bytes;
            }
            checked = true;
        }
        long bytes = sizer.sizeOf(key, value, limit);
        if (checked && bytes <= limit && (bytes >= LARGE || proofs > 0)) {
            check(key, value, bytes);
        }
        return bytes;
    }

    private void check(Object key, @Nullable Object value, long bytes) {
        long most = bytes + bytes / TOLERANCE;
        long asTree = sizer.sizeAsTree(key, value, most);
        boolean tree = asTree >= 0 && asTree <= most;
        largestProved = tree ? Math.max(largestProved - largestProved / 4, bytes) : 0;
        proofs = tree ? Math.min(PROOFS, proofs + 1) : 0;
    }
}
