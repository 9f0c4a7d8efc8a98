/**
 * How the default model is trained, calibrated and scored. Of the serving code, only its recipe
 * uses this package.
 */
package dev.auscult.methods.auscultnet.training;
