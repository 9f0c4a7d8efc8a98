package dev.auscult.store;

import java.util.List;

/**
 * A CDI event, fired once in each transaction that wrote resources, just before it commits. What an
 * observer writes to its own tables commits with them, and what it throws undoes them. Observers
 * may read and search, but not write further resources. It is not fired for {@linkplain
 * Transaction#withoutNotices housekeeping}.
 *
 * @param versions in the order in which they were written
 */
public record Committing(Transaction transaction, List<StoredResource> versions) {}
