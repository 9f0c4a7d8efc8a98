/**
 * Changes to a recording that teach a network what to ignore, for any method that trains on sound.
 */
package dev.auscult.training.augmentation;
