package dev.auscult.evidence.index;

import dev.auscult.store.Transaction;

/** A CDI event, fired in the transaction that commits the first report on some audio. */
public record NewRecording(Transaction transaction, MonitoredRecording recording) {}
