/** The name and the default of every setting. */
package dev.auscult.settings;
